"""Give a trial one thread, and a limit on its time and its memory."""

import multiprocessing
import signal
import time
import warnings
from collections.abc import Callable
from importlib import import_module
from multiprocessing.pool import Pool

import psutil
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from scripts.paper.experiment import Measures
from scripts.paper.origin import commit, machine

MEMORY_GB = 8
"""The memory of the paper's computer."""

_POLL_SECONDS = 0.2


class Worker:
    """A process with one thread, which is replaced when a trial takes too long."""

    def __init__(self) -> None:
        self._pool: Pool | None = None
        self._origin = {"commit": commit(), "machine": machine()}

    def run(self, trial: Callable[[], Measures], time_limit: float) -> Measures:
        """Return the trial's measures, or the limit that it passed, and where it ran."""
        return self._limited(trial, time_limit) | self._origin

    def _limited(self, trial: Callable[[], Measures], time_limit: float) -> Measures:
        if self._pool is None:
            self._pool = multiprocessing.get_context("spawn").Pool(1, _ignore_interrupts)
            self._process = psutil.Process(self._pool.apply(_prepare))
        # The limit is on CPU time, so that other work on the machine changes no result.
        deadline = self._cpu_seconds() + time_limit
        pending = self._pool.apply_async(_measure, [trial])
        while not pending.ready():
            if self._cpu_seconds() > deadline:
                self.close()
                return {"stopped": f"> {time_limit:g} s", "time_limit": time_limit}
            pending.wait(_POLL_SECONDS)
        return pending.get()

    def _cpu_seconds(self) -> float:
        try:
            times = self._process.cpu_times()
        except psutil.NoSuchProcess as error:
            raise ChildProcessError(
                "The trial's process died. The same command resumes."
            ) from error
        return float(times.user + times.system)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.terminate()
            self._pool = None


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _prepare() -> int:
    """Load the libraries before any clock starts, limit the process, and return its id."""
    import_module("scripts.paper.catalog")
    threadpool_limits(1)
    process = psutil.Process()
    if hasattr(process, "rlimit"):
        soft, hard = process.rlimit(psutil.RLIMIT_AS)
        if soft == psutil.RLIM_INFINITY:
            process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + MEMORY_GB * 10**9, hard))
    return int(process.pid)


def _measure(trial: Callable[[], Measures]) -> Measures:
    started = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            measures = trial()
        except MemoryError:
            return {"stopped": f"> {MEMORY_GB} GB"}
    warned = any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
    return measures | {"cpu": time.process_time() - started, "unconverged": warned}
