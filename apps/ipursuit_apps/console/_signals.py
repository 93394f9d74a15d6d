"""Ctrl-C, SIGTERM and a hang-up."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType

_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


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
