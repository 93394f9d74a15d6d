"""What a method answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ipursuit.typing import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Found:
    """A method's answer. Only some methods have count scores, a graph and neighbours.

    `outliers` marks the items that got -1 because they fit no cluster. Any other -1 is an item
    that the method could not use.
    """

    labels: IntArray
    confidence: FloatArray
    count_scores: Mapping[int, float] | None = None
    affinity: Any = None
    neighbors: IntArray | None = None
    outliers: BoolArray | None = None

    @classmethod
    def by(cls, fitted: Any, usable: BoolArray | bool = True) -> "Found":
        """Read the answer off an estimator, or off the last step of a pipeline."""
        model = fitted[-1] if hasattr(fitted, "steps") else fitted
        optional = ("count_scores_", "affinity_matrix_", "neighbors_")
        scores, affinity, neighbors = (getattr(model, name, None) for name in optional)
        outliers = (model.labels_ < 0) & usable if getattr(model, "outliers", False) else None
        return cls(model.labels_, model.confidence_, scores, affinity, neighbors, outliers)
