"""What a run hands to every page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Run:
    """Where a result comes from.

    `source` is a short name for the heading, `command` the line that repeats the run, and `notes`
    are all the sentences to show: the loader's, the warnings, how the cluster count was chosen.
    """

    source: str
    command: str
    method: str
    seconds: float
    notes: Sequence[str] = ()
    synthetic: bool = False


@dataclass(frozen=True)
class Clustering:
    """A method's answer, with one entry for each image, track or row that was loaded.

    A label of -1 marks an item left out. The scores are those of result.json. `is_estimated` says
    that nobody gave the number of clusters. Then `count_scores` may hold the evidence for each
    candidate count (higher is better), and `runner_up` is set if the evidence is weak.
    """

    labels: NDArray[np.integer[Any]]
    confidence: NDArray[np.floating[Any]]
    error_percent: float | None = None
    count_scores: Mapping[int, float] | None = None
    is_estimated: bool = False
    runner_up: int | None = None
    pairwise_f: float | None = None
    bcubed_f: float | None = None

    @cached_property
    def sizes(self) -> NDArray[np.integer[Any]]:
        """The number of items in each cluster."""
        return np.bincount(self.labels[self.labels >= 0])

    @property
    def n_clusters(self) -> int:
        return int(np.count_nonzero(self.sizes))

    @property
    def n_singles(self) -> int:
        """The number of clusters with a single item."""
        return int(np.count_nonzero(self.sizes == 1))
