"""Carry out the runs that a journal does not hold yet."""

import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np

from ipursuit_apps.benchmark._journal import Journal, Outcome
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._progress import Progress
from ipursuit_apps.console._terminal import tell, warn
from ipursuit_apps.console._text import counted
from ipursuit_apps.workers._spreading import spread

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
    progress: Progress | None = None,
) -> list[Outcome]:
    """Return each task's outcome, running only those that `journal` does not hold yet.

    The warnings that a run raised are listed in its outcome, under "warnings".

    Parameters
    ----------
    tasks : sequence of Task
        The runs. Each returns a dict that JSON can hold. They are carried out in a mixed order.
    journal : Journal
        Keeps each outcome as soon as its run ends.
    jobs : int, default=1
        Local processes, at most one a core. With 1, the runs take place in this process.
    scheduler : str or None, default=None
        The address of a Dask scheduler, in place of `jobs`.
    progress : callable or None, default=None
        Called with a title, the runs that are finished and the runs in all.

    Examples
    --------
    >>> from pathlib import Path
    >>> tasks = [Task(f"square {n}", lambda n: {"square": n * n}, (n,)) for n in (2, 3)]
    >>> [outcome["square"] for outcome in run_tasks(tasks, Journal(Path("unfinished")))]
    [4, 9]
    """
    progress = progress or (lambda *_: None)
    outcomes = {task.key: kept for task in tasks if (kept := journal.get(task.key)) is not None}
    if outcomes:
        tell(f"Resuming: {len(outcomes):,} of {len(tasks):,} runs are finished already.")
    # Shuffle, or the quick runs would come first and the time left would be underestimated.
    mixed = (tasks[index] for index in np.random.default_rng(0).permutation(len(tasks)))
    if waiting := [task for task in mixed if task.key not in outcomes]:
        progress("Runs", len(outcomes), len(tasks))
        keeping = True
        with closing(_finish(waiting, jobs, scheduler)) as finished:
            for key, outcome in finished:
                keeping = keeping and _keep(journal, key, outcome)
                outcomes[key] = outcome
                progress("Runs", len(outcomes), len(tasks))
    return [outcomes[task.key] for task in tasks]


def _keep(journal: Journal, key: str, outcome: Outcome) -> bool:
    """Save an outcome. A read-only home folder is no reason to give up the runs."""
    try:
        journal.keep(key, outcome)
    except OSError as error:
        warn(f"cannot save runs in {journal.folder} ({error.strerror}), so they cannot be resumed.")
        return False
    return True


def _finish(tasks: Sequence[Task], jobs: int, scheduler: str | None) -> _Finished:
    calls: list[tuple[Any, ...]] = [(task.key, task.function, *task.arguments) for task in tasks]
    if jobs > (cores := joblib.cpu_count()):
        tell(f"--jobs {jobs} is more than the {counted(cores, 'core')} here. Using {cores}.")
    return spread(_run, calls, min(jobs, cores, len(calls)), scheduler)


def _run(key: str, function: Callable[..., Outcome], *arguments: Any) -> tuple[str, Outcome]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            outcome = function(*arguments)
        except (ValueError, MemoryError) as error:
            raise CommandError(f"The run {key} failed: {str(error) or 'out of memory'}") from error
    return key, outcome | {"warnings": sorted({str(warning.message) for warning in caught})}
