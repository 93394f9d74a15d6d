"""What an experiment is, and what running it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

Setting: TypeAlias = tuple[Any, ...]
Measures: TypeAlias = dict[str, Any]
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Plan:
    """How large the experiments are, and where the real data lies."""

    full: bool
    yale_b: Path | None = None
    hopkins155: Path | None = None
    coarse: bool = False

    @property
    def is_fine(self) -> bool:
        """Whether the costliest grids have all their settings."""
        return self.full and not self.coarse

    def pick(self, quick: _Value, full: _Value) -> _Value:
        return full if self.full else quick


@dataclass
class Cell:
    """The trials of one method at one setting. `stopped` says what limit the next one passed."""

    trials: list[Measures] = field(default_factory=list)
    stopped: str | None = None

    def add(self, outcome: Measures) -> None:
        if "stopped" in outcome:
            self.stopped = outcome["stopped"]
        else:
            self.trials.append(outcome)

    def values(self, measure: str) -> list[Any]:
        return [trial[measure] for trial in self.trials]

    def spread(self, measure: str) -> float:
        """Return the standard deviation between trials. It takes two."""
        return float(np.std(self.values(measure), ddof=1))

    def mean(self, measure: str) -> float:
        """Return the mean, or NaN if a limit was passed: the quicker trials are no fair sample."""
        return float(np.mean(self.values(measure))) if self.trials and not self.stopped else np.nan


Results: TypeAlias = Mapping[str, Mapping[Setting, Cell]]
"""Method -> setting -> its trials."""


@dataclass(frozen=True)
class Experiment:
    """Each of `methods` runs `trial(method, seed, *setting)` for every setting and seed.

    `n_trials` gives the settings, each with its number of seeds, and is empty if the data is
    missing. `show` draws any figure to the path that it is given, and returns Markdown.
    """

    title: str
    trial: Callable[..., Measures]
    methods: Sequence[str]
    n_trials: Mapping[Setting, int]
    show: Callable[[Results, Path], str]
