"""A benchmark's runs summed up by method and number of clusters."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from ipursuit_apps.benchmark._trials import Trial


@dataclass(frozen=True)
class Score:
    """The errors in percent of some runs, and their mean time."""

    n_runs: int
    mean: float
    median: float
    worst: float
    seconds: float


def measured_scores(trials: Iterable[Trial]) -> dict[str, dict[int | None, Score]]:
    """Score each method for each number of clusters, and under None for all of them."""
    groups: dict[str, dict[int | None, list[Trial]]] = defaultdict(lambda: defaultdict(list))
    for trial in trials:
        groups[trial.method][trial.n_clusters].append(trial)
        groups[trial.method][None].append(trial)
    return {
        method: {count: score(runs) for count, runs in by_count.items()}
        for method, by_count in groups.items()
    }


def score(trials: Sequence[Trial]) -> Score:
    errors = [trial.error_percent for trial in trials]
    seconds = fmean(trial.seconds for trial in trials)
    return Score(len(errors), fmean(errors), median(errors), max(errors), seconds)
