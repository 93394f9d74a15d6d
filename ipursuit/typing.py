"""Names for annotations: `FloatArray`, `IntArray`, `BoolArray`, `ClusterCount` and `Seed`."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
ClusterCount: TypeAlias = int | Literal["auto"]
Seed: TypeAlias = int | np.random.RandomState | np.random.Generator | None
