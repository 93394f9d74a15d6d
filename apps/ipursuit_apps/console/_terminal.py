"""Results on standard output; notes, warnings and errors on standard error."""

import errno
import io
import os
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

from ipursuit_apps.console._text import printable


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
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # The second is Windows' closed pipe.
            raise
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
