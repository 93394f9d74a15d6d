"""What a method answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ipursuit.typing import FloatArray, IntArray


@dataclass(frozen=True)
class Found:
    """A method's answer. Only some methods have count scores, a graph and neighbours."""

    labels: IntArray
    confidence: FloatArray
    count_scores: Mapping[int, float] | None = None
    affinity: Any = None
    neighbors: IntArray | None = None

    @classmethod
    def by(cls, fitted: Any) -> "Found":
        """Read the answer off an estimator, or off the last step of a pipeline."""
        model = fitted[-1] if hasattr(fitted, "steps") else fitted
        optional = ("count_scores_", "affinity_matrix_", "neighbors_")
        return cls(model.labels_, model.confidence_, *(getattr(model, n, None) for n in optional))
