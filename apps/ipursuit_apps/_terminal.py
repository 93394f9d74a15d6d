"""Results on standard output; progress, warnings and errors on standard error."""

import io
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from ipursuit_apps._text import printable

Progress = Callable[[str, int, int], None]
"""Called with a task's name, the steps done and the steps in all."""

_SECONDS_BETWEEN_LINES = (5.0, 60.0)
_FEW_STEPS = 20


def tolerate_any_text() -> None:
    """Make a terminal that is not UTF-8 spell out the characters that it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(*lines: str) -> None:
    """Print results."""
    _write(sys.stdout, lines)


def tell(*lines: str) -> None:
    """Print what is no result."""
    _write(sys.stderr, lines)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def _write(stream: TextIO, lines: Iterable[str]) -> None:
    try:
        for line in lines:
            print(printable(line), file=stream, flush=True)
    except BrokenPipeError:
        # A reader that has had enough, such as `head`, is no reason to give up the result.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_table(header: Sequence[str], rows: Iterable[Sequence[str]], n_names: int = 1) -> None:
    """Print a table whose first `n_names` columns hold names, and the others numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), pad_edge=False, show_edge=False)
    for column, title in enumerate(header):
        table.add_column(printable(title), justify="left" if column < n_names else "right")
    for row in rows:
        table.add_row(*map(printable, row))
    # A table is never squeezed to the terminal's width, because that would cut figures short.
    console = Console(markup=False, emoji=False, highlight=False, width=10_000, color_system=None)
    with console.capture() as captured:
        console.print(table)
    say("", *(line.rstrip() for line in captured.get().splitlines()), "")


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
        # The first step pays for starting up, so among many steps the pace counts from its end.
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
