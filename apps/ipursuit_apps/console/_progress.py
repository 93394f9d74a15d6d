"""Show how far a task has come and the time left, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ipursuit_apps.console._terminal import tell
from ipursuit_apps.console._text import printable

Progress = Callable[[str, int, int], None]
"""Called with a task's name, the steps done and the steps in all."""

_SECONDS_BETWEEN_LINES = (5.0, 60.0)
_FEW_STEPS = 20


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Give a listener that shows the time left: as bars on a terminal, and as lines in a log."""
    if not sys.stderr.isatty():
        yield ProgressLines()
        return
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.SpinnerColumn("line"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=3600,
    )
    shown: dict[str, progress.TaskID] = {}

    def advance(task: str, done: int, total: int) -> None:
        if task not in shown:
            shown[task] = bars.add_task(printable(task), total=total, completed=done)
        bars.update(shown[task], total=total, completed=done)
        if done >= total:
            bars.remove_task(shown.pop(task))

    with bars:
        yield advance


def _roughly(seconds: float) -> str:
    if seconds < 1:
        return "under 1 s"
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


class ProgressLines:
    """Progress for a log: a line once a task's pace is known, then fewer the longer it runs."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._marks: dict[str, list[tuple[float, int]]] = {}
        self._last_lines: dict[str, float] = {}

    def __call__(self, task: str, done: int, total: int) -> None:
        now, marks = self._clock(), self._marks.setdefault(task, [])
        if done >= total or (marks and done < marks[-1][1]):
            marks.clear()
        if done >= total:
            return
        # The first step is slow, as it includes starting up. If there are many, time the others.
        if len(marks) < (2 if total > _FEW_STEPS else 1):
            marks.append((now, done))
        elapsed, steps = now - marks[-1][0], done - marks[-1][1]
        if steps and self._is_due(task, now, elapsed, steps / total):
            self._last_lines[task] = now
            tell(f"{task}: {done:,}/{total:,}, {_roughly(elapsed / steps * (total - done))} left")

    def _is_due(self, task: str, now: float, elapsed: float, share: float) -> bool:
        shortest, longest = _SECONDS_BETWEEN_LINES
        if task not in self._last_lines:
            return share >= 1 / _FEW_STEPS or elapsed >= shortest
        return now - self._last_lines[task] >= min(max(elapsed / 10, shortest), longest)
