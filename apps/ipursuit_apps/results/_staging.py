"""Fill a hidden folder, then put it in place, so that not even a kill leaves half of it.

A stage is a hidden folder beside its target, named after it. It holds a lock, which tells a live
run from a killed one, and the subfolder to fill.
"""

import errno
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._signals import uninterrupted
from ipursuit_apps.results import _system
from ipursuit_apps.results._manifest import MANIFEST, SCRATCH, is_litter

PAGE = "index.html"
_LOCK, _NEW = "lock", "new"
# Where files move one by one, these subfolders of the stage record how far that has come.
# While _LEAVING exists, the old files are moving into it. While _ARRIVING does, the new ones are
# moving out of it. Version 0.1.0 kept the old files under the name SCRATCH.
_LEAVING, _ARRIVING = "leaving", "arriving"


class BusyError(CommandError):
    """Another live run is writing to the same folder."""


@dataclass(frozen=True)
class Stage:
    """The hidden folder `root`, in which `folder` is filled for `target`."""

    root: Path
    target: Path

    @property
    def folder(self) -> Path:
        return self.root / _NEW

    def add(self) -> None:
        """Move what `folder` holds into the target, beside what is there. Overwrite nothing."""
        with uninterrupted():
            if not os.path.lexists(self.target):
                self.folder.rename(self.target)
                return
            for path in _entries(self.folder):
                if path.name != MANIFEST and os.path.lexists(self.target / path.name):
                    raise FileExistsError(errno.EEXIST, f"{path.name} exists already")
            self.folder.rename(self.root / _ARRIVING)
            self._settle()

    def replace(self) -> None:
        """Make the target hold what `folder` holds, and nothing of what it held."""
        with uninterrupted():
            if not self.target.is_dir():
                self.add()
            elif not self._replace_at_once():
                self._replace_by_moves()

    def _replace_at_once(self) -> bool:
        shutil.copymode(self.target, self.folder)
        if self.root.parent == self.target or not _system.exchange(self.folder, self.target):
            return False
        # The target is new and whole now. But its original folder may be a shell's directory, so
        # that one is refilled out of sight and swapped back.
        with suppress(OSError):
            _remove(_entries(self.folder))
            shutil.copytree(self.target, self.folder, copy_function=os.link, dirs_exist_ok=True)
            _system.exchange(self.folder, self.target)
        return True

    def _replace_by_moves(self) -> None:
        (self.root / _LEAVING).mkdir()
        _move(reversed(_entries(self.target)), self.root / _LEAVING)
        self.folder.rename(self.root / _ARRIVING)
        self._settle()

    def _settle(self) -> None:
        """End a move: forwards if all the old files have left, and else backwards."""
        leaving, arriving = self.root / _LEAVING, self.root / _ARRIVING
        if arriving.is_dir() and leaving.is_dir():
            # The old files go first, or a kill after the next step would bring them back.
            shutil.rmtree(leaving)
        if (moving := arriving if arriving.is_dir() else leaving).is_dir():
            self.target.mkdir(exist_ok=True)
            _move(_entries(moving), self.target)
            shutil.rmtree(moving)

    def _clear(self) -> None:
        self._settle()
        _remove(path for path in self.root.iterdir() if path.name != _LOCK)


@contextmanager
def staging(target: Path) -> Iterator[Stage]:
    """Give a stage to fill and then to `add` or `replace`. Whatever remains of it is removed.

    Raises BusyError if another run has a stage for `target`.
    """
    tidy(target)
    with _held(_stage_for(target)) as stage:
        stage.folder.mkdir()
        yield stage


def tidy(target: Path) -> None:
    """Clear away what killed runs left in and beside `target`, and finish their moves."""
    own = _stage_for(target)
    if own.root.exists():
        with _held(own):
            pass
    for home in (own.target.parent, own.target):
        with suppress(OSError):
            for root in list(home.glob(f"{SCRATCH}*")):
                _remove_if_abandoned(root)


def require_writable(folder: Path) -> None:
    """Refuse a folder that can be neither written to nor created."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise CommandError(f"Cannot write to {folder}: {nearest} is not a folder.")
    try:
        with uninterrupted():
            tempfile.TemporaryFile(dir=nearest, prefix=SCRATCH).close()
    except OSError as error:
        raise CommandError(f"Cannot write to {folder}: {error.strerror}.") from error


def _stage_for(target: Path) -> Stage:
    target = target.resolve()
    name = SCRATCH + hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]
    is_fixed = target.is_dir() and (
        not os.access(target.parent, os.W_OK) or _system.is_mount_point(target)
    )
    return Stage((target if is_fixed else target.parent) / name, target)


@contextmanager
def _held(stage: Stage) -> Iterator[Stage]:
    """Lock the stage, and clear it before and after the block."""
    stage.root.mkdir(mode=0o700, parents=True, exist_ok=True)
    with _locked(stage.root) as is_ours:
        # None: some network file systems have no locks, which is no reason to lose a result.
        if is_ours is False:
            raise BusyError(f"Another run is writing to {stage.target}.")
        try:
            stage._clear()
            yield stage
        finally:
            # If a move cannot be ended, the stage stays for the next run to try.
            with uninterrupted(), suppress(OSError):
                stage._clear()


def _remove_if_abandoned(root: Path) -> None:
    """Remove a killed run's stage, unless it holds part of a result that was being moved."""
    with suppress(OSError), _locked(root) as is_ours:
        if is_ours and not any((root / name).exists() for name in (_LEAVING, _ARRIVING, SCRATCH)):
            _remove(path for path in root.iterdir() if path.name != _LOCK)


@contextmanager
def _locked(root: Path) -> Iterator[bool | None]:
    """Say whether we got the lock of `root`, or None if it cannot be locked at all.

    Afterwards remove `root`, if it is empty and no other run's.
    """
    if root.is_symlink():
        raise NotADirectoryError(errno.ENOTDIR, f"{root} is a link")
    lock, is_ours = root / _LOCK, None
    with ExitStack() as stack:
        try:
            file = stack.enter_context(lock.open("ab"))
            _system.lock(file)
            # The last holder may have removed this file between our opening and locking it.
            is_ours = os.fstat(file.fileno()).st_nlink > 0
        except (BlockingIOError, FileNotFoundError):
            is_ours = False
        except OSError:
            pass
        try:
            yield is_ours
        finally:
            if sys.platform == "win32":
                stack.close()  # Windows removes no open file.
            with uninterrupted(), suppress(OSError):
                if is_ours is not False:
                    lock.unlink()
                    root.rmdir()


def _entries(folder: Path) -> list[Path]:
    """List a result's files in the order of their arrival: a folder that has its page is whole."""
    paths = (p for p in folder.iterdir() if not is_litter(p) and not p.name.startswith(SCRATCH))
    return sorted(paths, key=lambda path: (path.name == PAGE, path.name != MANIFEST))


def _move(paths: Iterable[Path], folder: Path) -> None:
    for path in paths:
        if not os.path.lexists(folder / path.name):
            path.rename(folder / path.name)


def _remove(paths: Iterable[Path]) -> None:
    for path in list(paths):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
