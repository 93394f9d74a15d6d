"""The fitted subspaces in the user's own coordinates."""

import numpy as np
from scipy.linalg import null_space

from ipursuit.core._points import unit_rows
from ipursuit.core._validation import require_finite
from ipursuit.subspaces._assignment import Assigner
from ipursuit.subspaces._bases import numerical_rank, principal_axes
from ipursuit.typing import FloatArray


def flats(model: Assigner) -> tuple[list[FloatArray], FloatArray]:
    """Return each cluster's basis, and a point that its flat passes through, as a row."""
    if model.lift is None:
        return model.bases, np.zeros((len(model.bases), len(model.axes)))
    # A flat is the slice of its lifted subspace where the added coordinate is 1.
    bases = [basis[:-1] @ null_space(basis[-1:]) for basis in model.bases]
    offsets = np.array([basis[:-1] @ np.linalg.pinv(basis[-1:])[:, 0] for basis in model.bases])
    return bases, model.lift.center + model.lift.scale * offsets


def innovation_directions(model: Assigner) -> FloatArray:
    """Return for each subspace the direction that the others hold the least share of, as a row."""
    singular_values, axes = principal_axes(model.axes.T)
    rank = numerical_rank(singular_values)
    # Noise tilts the copies of a shared direction apart; the ridge keeps that from counting.
    ridge = model.noise * len(model.axes)
    whitener = axes[:, :rank] / np.sqrt(singular_values[:rank] ** 2 + ridge)
    directions = np.array([whitener @ principal_axes(b.T @ whitener)[1][:, 0] for b in model.bases])
    return unit_rows(directions[:, :-1] if model.lift else directions)


def distances(block: FloatArray, bases: list[FloatArray], offsets: FloatArray) -> list[FloatArray]:
    """Return each row's Euclidean distance from each flat, as the only item of a list."""
    require_finite(block)
    table = np.empty((len(block), len(bases)), dtype=block.dtype)
    for column, basis, offset in zip(table.T, bases, offsets, strict=True):
        residuals, axes = block - offset.astype(block.dtype), basis.astype(block.dtype)
        residuals -= residuals @ axes @ axes.T
        column[:] = np.sqrt(np.einsum("ij,ij->i", residuals, residuals, dtype=np.float64))
    return [table]
