"""The choices that steer a pursuit."""

from dataclasses import dataclass

from ipursuit._dimensions import EXACT


@dataclass(frozen=True)
class Settings:
    """`IPursuit`'s parameters of the same names, checked. A flat's dimension is already lifted.

    `least_noise` is the variance that was measured outside the axes that the pursuit works in.
    """

    subspace_dim: int | None = None
    rank: int | None = None
    constraint: str = "point"
    n_candidates: int = 2
    thresholds: tuple[float, float] | None = None
    n_selected: int | None = None
    trim: float = 0.1
    gamma: float = 0.0
    solver: str = "reweighted"
    remove_shared: bool = True
    max_corrections: int = 20
    least_noise: float = EXACT
