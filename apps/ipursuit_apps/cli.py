"""The `ipursuit` program: run a command, and turn however it ends into an exit status."""

import gc
import os
import shlex
import signal
import sys
from collections.abc import Sequence
from types import FrameType
from typing import NoReturn

from ipursuit_apps.console._errors import explain
from ipursuit_apps.console._signals import on_stop_signals
from ipursuit_apps.console._terminal import tell, tolerate_any_text

_INTERRUPTED = 130


def main() -> NoReturn:
    """Run the command line of this process, and exit."""
    tolerate_any_text()
    sys.unraisablehook = _report_unraisable
    # Importing the scientific libraries makes many lasting objects. At the usual threshold the
    # garbage collector would search them again and again.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    # The result is written. Ignore a late Ctrl-C, and spare the exit a last garbage collection.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run a command. Return 0 when done, 2 for bad input or usage, 130 if interrupted."""
    signals: list[int] = []

    def stop(number: int, _: FrameType | None) -> None:
        signals.append(number)
        raise KeyboardInterrupt

    try:
        with on_stop_signals(stop):
            from ipursuit_apps.commands._program import app

            app(list(arguments), prog_name="ipursuit", obj=shlex.join(["ipursuit", *arguments]))
    except (Exception, KeyboardInterrupt, SystemExit) as ending:
        if isinstance(ending, SystemExit) and not ending.code:
            return 0
        # Libraries turn an interruption into other errors, such as a failed import.
        if signals or isinstance(ending, KeyboardInterrupt):
            tell("Interrupted.")
            return _INTERRUPTED
        if isinstance(ending, SystemExit):
            return int(ending.code or 0)
        if os.environ.get("IPURSUIT_TRACEBACK"):
            raise
        message, status = explain(ending)
        tell(*f"Error: {message}".split("\n"))
        return status
    return 0


def _report_unraisable(event: "sys.UnraisableHookArgs") -> None:
    """Keep quiet about errors in destructors, such as those of files that Ctrl-C left open."""
    if os.environ.get("IPURSUIT_TRACEBACK"):
        sys.__unraisablehook__(event)
