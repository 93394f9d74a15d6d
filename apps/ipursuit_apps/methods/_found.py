"""What a method answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ipursuit.typing import BoolArray, FloatArray, IntArray

OUTLIER = "fits no cluster"


@dataclass(frozen=True)
class Found:
    """A method's answer. Only some methods give more than labels and confidence.

    `grouping` names the candidate that the method chose. `runner_up` is the next best number of
    clusters where the evidence is weak. `reasons` says by item why its label is -1; any other -1
    is an item that the method could not use.
    """

    labels: IntArray
    confidence: FloatArray
    count_scores: Mapping[int, float] | None = None
    affinity: Any = None
    neighbors: IntArray | None = None
    grouping: str | None = None
    runner_up: int | None = None
    reasons: Mapping[int, str] = field(default_factory=dict)

    @classmethod
    def by(cls, fitted: Any, usable: BoolArray | bool = True) -> "Found":
        """Read the answer off an estimator, or off the last step of a pipeline."""
        model = fitted[-1] if hasattr(fitted, "steps") else fitted
        outliers = (model.labels_ < 0) & usable & getattr(model, "outliers", False)
        return cls(
            model.labels_,
            model.confidence_,
            getattr(model, "count_scores_", None),
            getattr(model, "affinity_matrix_", None),
            getattr(model, "neighbors_", None),
            getattr(model, "grouping_", None),
            getattr(model, "runner_up_", None),
            dict.fromkeys(np.flatnonzero(outliers).tolist(), OUTLIER),
        )
