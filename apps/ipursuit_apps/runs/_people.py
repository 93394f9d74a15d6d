"""What cropped faces and photos share in `ipursuit faces`: corrections, and the export."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ipursuit.typing import IntArray
from ipursuit_apps.console._terminal import say
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._held import Held
from ipursuit_apps.photos._corrections import Corrections, Differ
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
    differ: Differ = lambda *_: False,
) -> Held:
    """Find the corrected faces among this run's, and say how many there are."""
    if corrections is None:
        return Held.nothing(len(items))
    held = corrections.held(items, digests, boxes, differ)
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
    if held.changed:
        narrator.warn(
            f"the content of {counted(len(held.changed), 'corrected file')} has changed, such as "
            f"{held.changed[0]}. The corrections are held all the same."
        )
    for name, count in Counter(held.names.values()).items():
        if count > 1:
            narrator.note(
                [f"{count} clusters are named {name}. They stay apart until you merge them."]
            )
    return held


def with_corrections(result: Result, held: Held, digests: Sequence[str]) -> Result:
    """Add the columns by which the result's labels.csv serves as corrections in its turn."""
    labels = result.found.labels
    if any(names := held.names_for(labels)):
        result = result.with_columns(name=names)
    result = result.with_columns(digest=digests)
    if not (held.excluded or (held.people >= 0).any()):
        return result
    is_free = (labels >= 0) & ~np.isin(labels, labels[held.people >= 0])
    return result.with_columns(suggested=np.where(is_free, labels.astype(str), "").tolist())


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
