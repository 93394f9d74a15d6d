"""What cropped faces and photos share in `ipursuit faces`: corrections, and the export."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ipursuit.typing import IntArray
from ipursuit_apps.console._terminal import say
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._held import Held
from ipursuit_apps.photos._corrections import Corrections
from ipursuit_apps.results._export import Copy, export_copies
from ipursuit_apps.runs._clustering import Result
from ipursuit_apps.runs._narrator import Narrator, narrating


@dataclass(frozen=True)
class Finished:
    """A result that is written, its page, and the files that --export would copy."""

    result: Result
    page: Path
    copies: Iterable[Copy]


def hold(
    corrections: Corrections | None,
    narrator: Narrator,
    items: Sequence[str],
    digests: Sequence[str],
    boxes: IntArray | None = None,
) -> Held:
    """Find the corrected faces among this run's, and say how many there are."""
    if corrections is None:
        return Held.nothing(len(items))
    held = corrections.held(items, digests, boxes)
    people = held.people[held.people >= 0].tolist()
    n_faces, n_people = len(people) + len(held.excluded), len(set(people))
    narrator.note(
        [
            f"Holding {counted(n_faces, 'face')} of {counted(n_people, 'person', 'people')} "
            f"as {corrections.path} has them."
        ]
    )
    if held.missing:
        narrator.warn(
            f"this run lacks {counted(len(held.missing), 'corrected face')}, such as that in "
            f"{held.missing[0]}. Keep {corrections.path}: a file saved from this gallery "
            "holds only this run's faces."
        )
    return held


def with_names(result: Result, held: Held) -> Result:
    names = held.names_for(result.found.labels)
    return result.with_columns(name=names) if any(names) else result


def finish(finished: Finished, source: Path, export: Path | None) -> None:
    """Sum the result up, and export it. The last line is the page, even if the export fails."""
    say(*finished.result.lines)
    try:
        if export is not None:
            with narrating() as narrator:
                count = export_copies(
                    export, source, finished.copies, finished.result.clustered, narrator.progress
                )
            say(f"Copied {counted(count, 'image')} to {export}.")
    finally:
        say(str(finished.page))
