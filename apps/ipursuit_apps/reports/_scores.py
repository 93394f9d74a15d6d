"""A benchmark's runs summed up by method and number of clusters, with the published figures."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from ipursuit_apps.reports.content import Quoted, Trial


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
        method: {count: _score(runs) for count, runs in by_count.items()}
        for method, by_count in groups.items()
    }


def quoted_scores(
    quoted: Iterable[Quoted], counts: Sequence[int], category: str | None = None
) -> dict[str, dict[int | None, Quoted]]:
    """Arrange like `measured_scores` the figures that can be set beside runs with `counts`."""
    scores: dict[str, dict[int | None, Quoted]] = defaultdict(dict)
    for entry in quoted:
        if entry.category == category and entry.n_clusters in (None, *counts):
            scores[entry.method][entry.n_clusters] = entry
    return dict(scores)


def sources(quoted: Iterable[Quoted]) -> str:
    return "; ".join(dict.fromkeys(entry.source for entry in quoted))


def _score(trials: Sequence[Trial]) -> Score:
    errors = [trial.error_percent for trial in trials]
    seconds = fmean(trial.seconds for trial in trials)
    return Score(len(errors), fmean(errors), median(errors), max(errors), seconds)
