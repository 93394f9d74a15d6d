"""What a run hands to every page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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

    A label of -1 marks an item left out. `error_percent` is the figure in result.json, and
    `count_scores` the evidence for each candidate count (higher is better) where it was estimated.
    `is_estimated` says that nobody gave the number of clusters.
    """

    labels: NDArray[np.integer[Any]]
    confidence: NDArray[np.floating[Any]]
    error_percent: float | None = None
    count_scores: Mapping[int, float] | None = None
    is_estimated: bool = False

    @property
    def n_clusters(self) -> int:
        return int(np.count_nonzero(np.bincount(self.labels + 1)[1:]))
