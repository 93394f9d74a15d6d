"""results.csv."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ipursuit_apps.benchmark._journal import Outcome
from ipursuit_apps.results._csv import csv_cell, open_csv


@dataclass(frozen=True)
class Trial:
    """One row of results.csv. In the motion benchmark, `case` is the sequence's name."""

    method: str
    case: str
    n_clusters: int
    error_percent: float
    seconds: float

    @classmethod
    def of(cls, method: str, case: str, outcome: Outcome) -> Self:
        return cls(method, case, *(outcome[x] for x in ("n_clusters", "error_percent", "seconds")))


def write_trials(folder: Path, trials: Iterable[Trial]) -> None:
    """Write a benchmark's results.csv."""
    with open_csv(folder / "results.csv") as file:
        file.write("method,case,n_clusters,error_percent,seconds\n")
        for trial in trials:
            figures = f"{trial.n_clusters},{trial.error_percent:.4f},{trial.seconds:.4f}"
            file.write(f"{trial.method},{csv_cell(trial.case)},{figures}\n")
