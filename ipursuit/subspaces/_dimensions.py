"""Estimate the dimensions of subspaces and the noise around them, by description length.

A group of n points in m dimensions is described by its leading directions and white noise of
variance σ². The j-th direction, of energy E (its squared singular value), takes n − j
coefficients and m − j coordinates, each given to the precision that the noise allows; left to
the noise, it costs E / 2σ². For a square matrix the two meet at E ≈ 5.4 nσ², which is Gavish and
Donoho's threshold of 16/3. Unlike their rule, this one needs no majority of noise directions to
find σ.
"""

from collections.abc import Sequence

import numpy as np

from ipursuit.typing import FloatArray, IntArray

EXACT = 1e-11
"""The least noise variance, per coordinate of a unit vector. Data that reaches it is exact."""

_N_NOISE_LEVELS = 30
_N_REFINEMENTS = 2


def estimate_dimensions(
    energies: Sequence[FloatArray],
    sizes: Sequence[int],
    n_features: int,
    *,
    given: Sequence[int | None] | None = None,
    least_noise: float = EXACT,
) -> tuple[list[int], float]:
    """Return the dimension of each group of points, and their common noise variance.

    `energies` holds each group's squared singular values, largest first, and `sizes` its number
    of points, which are no longer than 1. A `given` dimension stands, if the group can span it.
    """
    spans = np.array([len(values) for values in energies])
    table = np.zeros((len(spans), spans.max()))
    for row, values in zip(table, energies, strict=True):
        row[: len(values)] = values
    counts = np.asarray(sizes, dtype=float)[:, None]
    order = np.arange(1, table.shape[1] + 1)
    fixed = np.minimum([dim or 0 for dim in given or [None]], spans)[:, None]
    allowed = np.where(fixed, order == fixed, order <= spans[:, None])
    n_coefficients = np.maximum(counts - order + 1, 1)
    n_coordinates = n_features - order
    log_coefficients = np.log(table / n_coefficients + 1e-300)
    log_coordinates = np.log(table / (n_coordinates + 1) + 1e-300)
    tails = np.zeros_like(table)
    tails[:, :-1] = np.cumsum(table[:, :0:-1], axis=1)[:, ::-1]

    def shortest(noises: FloatArray) -> tuple[IntArray, FloatArray]:
        log_noises = np.log(noises)[:, None, None]
        kept = n_coefficients * (1 + np.maximum(log_coefficients - log_noises, 0))
        kept += n_coordinates * (1 + np.maximum(log_coordinates - log_noises, 0))
        by_dim = np.where(allowed, kept.cumsum(axis=2) + tails / noises[:, None, None], np.inf)
        total = by_dim.min(axis=2).sum(axis=1) + counts.sum() * n_features * np.log(noises)
        return by_dim.argmin(axis=2) + 1, total

    def residual_noise(dims: IntArray) -> FloatArray:
        freedom = ((counts[:, 0] - dims) * (n_features - dims)).sum(axis=1)
        residuals = tails[np.arange(len(table)), dims - 1].sum(axis=1)
        return np.unique(np.maximum(residuals / np.maximum(freedom, 1), least_noise))

    # Each level on a coarse grid proposes dimensions, and they in turn their own noise level.
    noises: FloatArray = least_noise ** np.linspace(1, 0, _N_NOISE_LEVELS)
    for _ in range(_N_REFINEMENTS):
        noises = residual_noise(shortest(noises)[0])
    dims, totals = shortest(noises)
    best = totals.argmin()
    return dims[best].tolist(), float(noises[best])


def dominant_dimension(energies: FloatArray, share: float = 0.9) -> int:
    """Count the axes that hold most of the energy. The first, often just the mean, is set aside."""
    held = np.cumsum(energies) - energies[0]
    return int(held.searchsorted(share * held[-1])) + 1
