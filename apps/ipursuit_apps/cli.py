"""The `ipursuit` program: run a command, and turn however it ends into an exit status."""

import gc
import os
import shlex
import signal
import sys
from collections.abc import Sequence
from types import FrameType
from typing import NoReturn

from ipursuit_apps._errors import explain, on_stop_signals
from ipursuit_apps._terminal import tell, tolerate_any_text

_INTERRUPTED = 130


def main() -> NoReturn:
    """Run the command line of this process, and exit."""
    tolerate_any_text()
    sys.unraisablehook = _report_unraisable
    # Importing the scientific libraries makes many objects and no garbage.
    gc.set_threshold(100_000)
    status = run(sys.argv[1:])
    # All is written, so a late Ctrl-C has nothing to stop, and nothing needs collecting.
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
            from ipursuit_apps._commands import app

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
