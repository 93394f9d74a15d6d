"""How a command fails or is stopped."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from types import FrameType

_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class CommandError(ValueError):
    """A command cannot do what was asked. The message says why, and what would work."""


def require_extra(module: str, extra: str, purpose: str) -> None:
    """Refuse at once if the optional `module` is not installed."""
    if find_spec(module) is None:
        raise CommandError(
            f"{purpose} needs the {extra} extra. "
            f'In your clone of ipursuit, run: pip install ".[{extra}]"'
        )


def explain(error: Exception) -> tuple[str, int]:
    """Return the message and the exit status for an error that ended a command."""
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror}.", 2
    if isinstance(error, MemoryError):
        return str(error) or "There is not enough memory.", 2
    if isinstance(error, ValueError | OSError | ImportError):
        return str(error), 2
    advice = "This is a fault in ipursuit; IPURSUIT_TRACEBACK=1 shows where."
    return f"{type(error).__name__}: {error}. {advice}", 1


@contextmanager
def on_stop_signals(
    handler: Callable[[int, FrameType | None], None] | signal.Handlers,
    only: Sequence[int] = _STOP_SIGNALS,
) -> Iterator[None]:
    """Send Ctrl-C, SIGTERM and a hang-up to `handler` inside the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # A signal that is ignored already, as under nohup, stays ignored.
    heeded = [number for number in only if signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold stop signals back until the block is done."""
    held: list[int] = []
    try:
        with on_stop_signals(lambda number, _: held.append(number)):
            yield
    finally:
        if held:
            signal.raise_signal(held[0])
