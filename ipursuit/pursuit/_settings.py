"""The choices that steer a pursuit."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from sklearn.utils import check_scalar

from ipursuit.core._validation import validate_choice, validate_fractions
from ipursuit.subspaces._settings import FitSettings


@dataclass(frozen=True)
class Settings(FitSettings):
    """`IPursuit`'s parameters of the same names, checked."""

    rank: int | None = None
    constraint: str = "point"
    n_candidates: int = 2
    thresholds: tuple[float, float] | None = None
    n_selected: int | None = None
    gamma: float = 0.0
    solver: str = "reweighted"
    remove_shared: bool = True
    outliers: bool = False

    def __post_init__(self) -> None:
        if self.thresholds is not None and self.n_selected:
            raise ValueError("thresholds and n_selected do the same job; give only one.")

    @classmethod
    def checked(cls, params: Mapping[str, Any], n_features: int, n_clusters: int | None) -> Self:
        """Take `IPursuit`'s parameters, refusing any that is out of its range."""
        for name in ("affine", "remove_shared", "outliers"):
            validate_choice(params[name], name, (False, True))
        validate_choice(params["constraint"], "constraint", ("point", "singular", "random"))
        validate_choice(params["solver"], "solver", ("reweighted", "admm"))
        check_scalar(params["n_candidates"], "n_candidates", Integral, min_val=1)
        check_scalar(params["max_corrections"], "max_corrections", Integral, min_val=0)
        for name in ("subspace_dim", "rank", "n_selected"):
            if params[name] is not None:
                check_scalar(params[name], name, Integral, min_val=1)
        if params["sample_size"] is not None:
            check_scalar(params["sample_size"], "sample_size", Integral, min_val=n_clusters or 1)
        for name, bound in (("trim", 1), ("gamma", np.inf)):
            if not (isinstance(params[name], Real) and 0 <= params[name] < bound):
                raise ValueError(f"{name} must be in [0, {bound}); got {params[name]!r}.")

        settings = cls(**{f.name: params[f.name] for f in fields(cls) if f.name in params})
        if settings.thresholds is not None:
            pair = validate_fractions(settings.thresholds, "thresholds")
            settings = replace(settings, thresholds=pair)
        if settings.subspace_dim is None:
            return settings
        if settings.subspace_dim > n_features:
            raise ValueError(
                f"subspace_dim={settings.subspace_dim} is more than n_features={n_features}."
            )
        return replace(settings, subspace_dim=settings.subspace_dim + bool(params["affine"]))
