"""Run the trials that the journal lacks, in a process that can be stopped at a time limit."""

import multiprocessing
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from multiprocessing.pool import Pool

import psutil
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from scripts.paper.experiment import Experiment, Measures, Setting
from scripts.paper.journal import Journal

MEMORY_GB = 8
"""The memory of the paper's computer."""

_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Limits:
    """CPU seconds for one trial, and when a method has had enough trials at one setting."""

    time_limit: float
    most_trials: float
    budget: float


class Worker:
    """A process with one thread, which is replaced when a trial takes too long."""

    def __init__(self) -> None:
        self._pool: Pool | None = None

    def run(self, trial: Callable[[], Measures], time_limit: float) -> Measures:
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


def run(experiment: Experiment, journal: Journal, worker: Worker, limits: Limits) -> Iterator[None]:
    """Run seed by seed, so that an interruption leaves all settings alike. Yield at each trial."""
    for seed, setting, method in schedule(experiment, limits):
        if _is_wanted(journal, method, setting, seed, limits):
            trial = partial(experiment.trial, method, seed, *setting)
            journal.add(method, setting, seed, worker.run(trial, limits.time_limit))
        yield


def schedule(experiment: Experiment, limits: Limits) -> list[tuple[int, Setting, str]]:
    return [
        (seed, setting, method)
        for seed in range(int(min(limits.most_trials, max(experiment.n_trials.values()))))
        for setting, n_trials in experiment.n_trials.items()
        for method in experiment.methods
        if seed < n_trials
    ]


def _is_wanted(journal: Journal, method: str, setting: Setting, seed: int, limits: Limits) -> bool:
    before = journal.cell(method, setting, seed)
    if len(before.trials) < seed or sum(before.values("cpu")) > limits.budget:
        return False
    outcome = journal.get(method, setting, seed)
    return outcome is None or outcome.get("time_limit", limits.time_limit) < limits.time_limit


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
