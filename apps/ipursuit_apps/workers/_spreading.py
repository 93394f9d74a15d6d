"""Carry out independent calls here, in local processes or on a Dask cluster."""

import signal
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor
from typing import Any, TypeVar

import joblib

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._signals import on_stop_signals

_Answer = TypeVar("_Answer")


class WorkerKilledError(CommandError):
    """A local worker process died."""


def spread(
    function: Callable[..., _Answer],
    calls: Iterable[tuple[Any, ...]],
    jobs: int,
    scheduler: str | None = None,
) -> Generator[_Answer, None, None]:
    """Yield `function(*call)` for all calls, as they finish.

    `calls` is drawn on only a little ahead of the workers, so its data need not fit in memory.
    """
    if scheduler is not None:
        from ipursuit_apps.workers._dask_cluster import on_cluster

        return on_cluster(function, calls, scheduler)
    if jobs > 1:
        return _in_processes(function, calls, jobs)
    return (function(*call) for call in calls)


def _in_processes(
    function: Callable[..., _Answer], calls: Iterable[tuple[Any, ...]], jobs: int
) -> Generator[_Answer, None, None]:
    with joblib.parallel_config("loky", inner_max_num_threads=max(1, joblib.cpu_count() // jobs)):
        parallel = joblib.Parallel(
            jobs, return_as="generator_unordered", batch_size=1, pre_dispatch=jobs + 1
        )
    # Workers started here ignore Ctrl-C, so it reaches only this process, which then ends them.
    with on_stop_signals(signal.SIG_IGN, only=[signal.SIGINT]):
        finished = parallel(joblib.delayed(function)(*call) for call in calls)
    try:
        for result in finished:  # noqa: UP028 - `yield from` would close it, with a warning
            yield result
    except BrokenExecutor as error:
        raise WorkerKilledError(
            "A worker process was killed, most likely for lack of memory. Try fewer --jobs."
        ) from error
    finally:
        with warnings.catch_warnings(action="ignore"):
            finished.close()
