"""The choices that steer the fit of subspaces to a clustering."""

from dataclasses import dataclass

from ipursuit.subspaces._dimensions import EXACT


@dataclass(frozen=True)
class FitSettings:
    """`IPursuit`'s parameters of the same names. A flat's dimension is already lifted.

    `least_noise` is the variance that was measured outside the axes that the points are given in.
    """

    subspace_dim: int | None = None
    trim: float = 0.1
    max_corrections: int = 20
    least_noise: float = EXACT
