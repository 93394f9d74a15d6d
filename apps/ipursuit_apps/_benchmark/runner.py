"""Carry out independent runs here, in local processes or on a Dask cluster."""

import logging
import signal
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np

from ipursuit_apps._benchmark.journal import Journal, Outcome
from ipursuit_apps._errors import CommandError, on_stop_signals
from ipursuit_apps._terminal import Progress, tell

_CONNECT_SECONDS = 10
_SHARED_BYTES = 2**20

_Finished = Generator[tuple[str, Outcome], None, None]


@dataclass(frozen=True)
class Task:
    """One run, `function(*arguments)`, under a `key` that no other run has.

    The arguments carry the data, so a worker needs no file. A large array that many tasks share
    is sent to the workers once.
    """

    key: str
    function: Callable[..., Outcome]
    arguments: tuple[Any, ...]


def run_tasks(
    tasks: Sequence[Task],
    journal: Journal,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress = lambda *_: None,
) -> list[Outcome]:
    """Return each task's outcome, running only those that `journal` does not hold yet.

    The warnings that a run raised are listed in its outcome, under "warnings".
    """
    outcomes = {task.key: kept for task in tasks if (kept := journal.get(task.key)) is not None}
    if outcomes:
        tell(f"Resuming: {len(outcomes):,} of {len(tasks):,} runs are finished already.")
    # In a mixed order, the runs so far are a fair sample for the time that is left.
    mixed = (tasks[index] for index in np.random.default_rng(0).permutation(len(tasks)))
    if waiting := [task for task in mixed if task.key not in outcomes]:
        progress("Runs", len(outcomes), len(tasks))
        with closing(_finish(waiting, jobs, scheduler)) as finished:
            for key, outcome in finished:
                journal.keep(key, outcome)
                outcomes[key] = outcome
                progress("Runs", len(outcomes), len(tasks))
    return [outcomes[task.key] for task in tasks]


def _finish(tasks: Sequence[Task], jobs: int, scheduler: str | None) -> _Finished:
    if scheduler is not None:
        return _on_cluster(tasks, scheduler)
    if (jobs := min(jobs, len(tasks))) > 1:
        return _in_processes(tasks, jobs)
    return (_run(task.key, task.function, *task.arguments) for task in tasks)


def _run(key: str, function: Callable[..., Outcome], *arguments: Any) -> tuple[str, Outcome]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            outcome = function(*arguments)
        except (ValueError, MemoryError) as error:
            raise CommandError(f"The run {key} failed: {error}") from error
    return key, outcome | {"warnings": sorted({str(warning.message) for warning in caught})}


def _in_processes(tasks: Sequence[Task], jobs: int) -> _Finished:
    calls = (joblib.delayed(_run)(task.key, task.function, *task.arguments) for task in tasks)
    threads = max(1, joblib.cpu_count() // jobs)
    with joblib.parallel_config("loky", inner_max_num_threads=threads):
        parallel = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)
    # Workers inherit this deafness, so Ctrl-C reaches only this process, which then ends them.
    with on_stop_signals(signal.SIG_IGN, only=[signal.SIGINT]):
        finished = parallel(calls)
    try:
        for result in finished:  # noqa: UP028 - `yield from` would close it, with a warning
            yield result
    finally:
        with warnings.catch_warnings(action="ignore"):
            finished.close()


def _on_cluster(tasks: Sequence[Task], address: str) -> _Finished:
    with _connected(address) as client, warnings.catch_warnings():
        from distributed import KilledWorker, as_completed

        # Data sent as part of the graph, unlike scattered data, outlives the worker that holds it.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared: dict[int, Any] = {}

        def sent(argument: Any) -> Any:
            if not isinstance(argument, np.ndarray) or argument.nbytes < _SHARED_BYTES:
                return argument
            if id(argument) not in shared:
                shared[id(argument)] = client.submit(np.asarray, argument, pure=False)
            return shared[id(argument)]

        futures = [
            client.submit(_run, task.key, task.function, *map(sent, task.arguments), pure=False)
            for task in tasks
        ]
        try:
            for future in as_completed(futures):
                yield future.result()
        except KilledWorker as error:
            raise CommandError(
                "A run killed every Dask worker that tried it. The workers may lack memory."
            ) from error


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    from distributed import Client

    # Dask logs with a traceback the same failures that it raises.
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise CommandError(f"Cannot reach a Dask scheduler at {address}: {error}") from error
        with client:
            if not client.nthreads():
                tell(f"Waiting for a worker to join the scheduler at {address}.")
            yield client
    finally:
        log.setLevel(level)
