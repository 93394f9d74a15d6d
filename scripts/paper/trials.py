"""Choose the trials to run, and gather those that are finished."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ipursuit_apps.benchmark import Journal, Task, run_tasks
from scripts.paper.experiment import Cell, Experiment, Results, Setting
from scripts.paper.limits import Worker


@dataclass(frozen=True)
class Limits:
    """CPU seconds for one trial, and when a method has had enough trials at one setting."""

    time_limit: float
    most_trials: float
    budget: float


def finished(experiment: Experiment, journal: Journal) -> Results:
    """Gather the trials of each method and setting, up to the first that is missing or stopped."""

    def cell(method: str, setting: Setting, n_trials: int) -> Cell:
        gathered = Cell()
        for seed in range(n_trials):
            if gathered.stopped or not (outcome := journal.get(_key(method, setting, seed))):
                break
            gathered.add(outcome)
        return gathered

    return {
        method: {setting: cell(method, setting, n) for setting, n in experiment.n_trials.items()}
        for method in experiment.methods
    }


def run(
    experiment: Experiment,
    journal: Journal,
    worker: Worker,
    limits: Limits,
    progress: Callable[[float], None] = lambda _: None,
) -> None:
    """Run seed by seed, so that an interruption leaves all settings alike.

    `progress` gets the share of the work that is done.
    """
    cells = {(m, setting): Cell() for setting in experiment.n_trials for m in experiment.methods}
    n_seeds = int(min(limits.most_trials, max(experiment.n_trials.values())))
    for seed in range(n_seeds):
        tasks = {}
        for (method, setting), cell in cells.items():
            has_enough = cell.stopped or sum(cell.values("cpu")) > limits.budget
            if seed < experiment.n_trials[setting] and not has_enough:
                key = _key(method, setting, seed)
                # A trial that was stopped gets another try if there is more time now.
                if (journal.get(key) or {}).get("time_limit", math.inf) < limits.time_limit:
                    journal.forget([key])
                if kept := journal.get(key):
                    cell.add(kept)
                else:
                    trial = partial(experiment.trial, method, seed, *setting)
                    tasks[method, setting] = Task(key, worker.run, (trial, limits.time_limit))

        def advance(_: str, done: int, total: int, seed: int = seed) -> None:
            progress((seed + done / total) / n_seeds)

        outcomes = run_tasks(list(tasks.values()), journal, progress=advance)
        for place, outcome in zip(tasks, outcomes, strict=True):
            cells[place].add(outcome)


def _key(method: str, setting: Setting, seed: int) -> str:
    return json.dumps([method, setting, seed])
