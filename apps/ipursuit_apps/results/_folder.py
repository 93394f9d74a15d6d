"""A result folder appears whole or not at all, and replaces nothing but an earlier result."""

import itertools
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._signals import uninterrupted
from ipursuit_apps.results._manifest import (
    MANIFEST,
    SCRATCH,
    is_litter,
    require_replaceable,
    write_manifest,
)

PAGE = "index.html"


@dataclass(frozen=True)
class ResultFolder:
    """Where a result will go: the folder `out`, or else a new one under results/.

    Creating it checks the place, so that a refusal comes before the work.
    """

    out: Path | None
    command: str
    source: Path | None = None

    def __post_init__(self) -> None:
        if self.out is not None:
            if self.source is not None and self.source.resolve().is_relative_to(self.out.resolve()):
                raise CommandError(
                    f"{self.source} lies in --out {self.out}, where the result would replace it. "
                    "Choose another folder."
                )
            require_replaceable(self.out)
        require_writable(self.out or Path("results"))

    @contextmanager
    def writing(self) -> Iterator["Draft"]:
        """Give a hidden folder to fill, and put it in place if the block ends well."""
        target = self.out or _new_folder_name(self.command)
        # A folder that exists may be a mount point or a shell's directory, so it has to stay.
        home = target if target.is_dir() else target.parent
        draft = Draft(home / f"{SCRATCH}{secrets.token_hex(4)}", target)
        try:
            draft.folder.mkdir(parents=True)
            yield draft
            write_manifest(draft.folder)
            with uninterrupted():
                self._publish(draft)
        except OSError as error:
            raise CommandError(
                f"Cannot write the result to {target}: {error.strerror or error}."
            ) from error
        finally:
            with uninterrupted():
                shutil.rmtree(draft.folder, ignore_errors=True)

    def _publish(self, draft: "Draft") -> None:
        if self.out is None:
            draft.target = _new_folder_name(self.command)
        if draft.target.is_dir():
            # The user may have added or edited a file while the run went on.
            require_replaceable(draft.target)
            _replace_entries(draft.target, draft.folder)
        else:
            draft.folder.rename(draft.target)


@dataclass
class Draft:
    """A result that is being written in `folder`, and will then be found in `target`."""

    folder: Path
    target: Path

    @property
    def page(self) -> Path:
        return self.target / PAGE


def require_writable(folder: Path) -> None:
    """Refuse a folder that can be neither written to nor created."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise CommandError(f"Cannot write to {folder}: {nearest} is not a folder.")
    probe = nearest / f"{SCRATCH}{secrets.token_hex(4)}"
    try:
        with uninterrupted():
            probe.mkdir()
            probe.rmdir()
    except OSError as error:
        raise CommandError(f"Cannot write to {folder}: {error.strerror}.") from error


def _new_folder_name(command: str) -> Path:
    stem = f"{command}-{time.strftime('%Y%m%d-%H%M%S')}"
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(path for name in names if not (path := Path("results", name)).exists())


def _replace_entries(folder: Path, draft: Path) -> None:
    """Swap the earlier result for the draft, and swap back if any step fails."""
    # The page leaves first and comes last: a folder that has its page is whole.
    new = sorted(draft.iterdir(), key=lambda path: (path.name == PAGE, path.name != MANIFEST))
    old = sorted(
        (path for path in folder.iterdir() if path != draft and not is_litter(path)),
        key=lambda path: (path.name != PAGE, path.name == MANIFEST),
    )
    discarded = draft / SCRATCH
    discarded.mkdir()
    moves = [(path, discarded / path.name) for path in old]
    moves += [(path, folder / path.name) for path in new]
    for n_done, (origin, destination) in enumerate(moves):
        try:
            origin.rename(destination)
        except OSError:
            for was, now in reversed(moves[:n_done]):
                now.rename(was)
            raise
