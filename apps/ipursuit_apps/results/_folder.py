"""A result folder appears whole or not at all, and replaces nothing but an earlier result."""

import itertools
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.results._manifest import MANIFEST, require_replaceable, write_manifest
from ipursuit_apps.results._staging import PAGE, BusyError, Stage, require_writable, staging, tidy

_RESULTS = Path("results")


@dataclass(frozen=True)
class Draft:
    """A result that is being written in `folder`, and will then be found in `target`."""

    folder: Path
    target: Path

    @property
    def page(self) -> Path:
        return self.target / PAGE


class ResultFolder:
    """Where a result will go: the folder `out`, or else a new one under results/.

    Creating it checks the place, so that a refusal comes before the work.
    """

    def __init__(self, out: Path | None, command: str, source: Path | None = None) -> None:
        self.out, self.command = out, command
        require_writable(out or _RESULTS)
        if out is not None:
            if source is not None and source.resolve().is_relative_to(out.resolve()):
                raise CommandError(
                    f"{source} lies in --out {out}, where the result would replace it. "
                    "Choose another folder."
                )
            tidy(out)
            require_replaceable(out)
            self._earlier = _identity(out)

    @contextmanager
    def writing(self) -> Iterator[Draft]:
        """Give a hidden folder to fill, and put it in place if the block ends well.

        If another run has taken `out` since this one began, that run keeps it. This result then
        goes under results/, and an error says so.
        """
        target = self.out or _RESULTS
        try:
            with ExitStack() as stack:
                stage, target = self._claim(stack)
                yield Draft(stage.folder, target)
                write_manifest(stage.folder)
                # The user may have added or edited a file while the run went on.
                require_replaceable(target)
                stage.replace()
        except OSError as error:
            raise CommandError(
                f"Cannot write the result to {target}: {error.strerror or error}."
            ) from error
        if self.out not in (None, target):
            raise CommandError(
                f"Another run took --out {self.out} while this one was working, and keeps it. "
                f"This run's result is in {target}."
            )

    def _claim(self, stack: ExitStack) -> tuple[Stage, Path]:
        stem = f"{self.command}-{time.strftime('%Y%m%d-%H%M%S')}"
        endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
        target = self.out or _RESULTS / f"{stem}{next(endings)}"
        while True:
            with suppress(BusyError), ExitStack() as attempt:
                stage = attempt.enter_context(staging(target))
                if self._is_free(target):
                    stack.push(attempt.pop_all())
                    return stage, target
            target = _RESULTS / f"{stem}{next(endings)}"

    def _is_free(self, target: Path) -> bool:
        if target == self.out:
            return _identity(target) in (None, self._earlier)
        return not target.exists()


def _identity(folder: Path) -> tuple[int, int] | None:
    """Tell one run's result from another's, even if their content is the same."""
    try:
        status = (folder / MANIFEST).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns
