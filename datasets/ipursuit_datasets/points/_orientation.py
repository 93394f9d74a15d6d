"""Tell whether a wide matrix without labels may have its points in the columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets.sources._doubt import undecided

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 300, 1000
_FEWEST_ROWS = 6
_ENERGY_KEPT = 0.95
# Rows that form no groups reach this `_grouping` by chance. Pixels and spectra form groups too,
# so the columns speak against the rows only if those stay below it, and the columns lead.
_CHANCE_GROUPING, _CLEAR_LEAD = 1.35, 1.2


def check_rows_are_points(X: NDArray[Any], option: str) -> list[str]:
    """Return a note if `X` is wide, and stop if its columns look more like points than its rows."""
    n_rows, n_columns = X.shape
    if n_columns < n_rows:
        return []
    if n_rows > 1 and _have_unit_length(X[:, :100].T) and not _have_unit_length(X[:100]):
        doubt = "its columns have unit length, as points often do"
    elif n_rows >= _FEWEST_ROWS and _only_columns_form_groups(X):
        doubt = "its columns form groups, and its rows do not"
    else:
        return [f"Each row is taken as a point. If each column is, give {option}:columns."]
    options = {
        f"{option}:columns": f"{n_columns:,} points in the columns",
        f"{option}:rows": f"{n_rows:,} points in the rows",
    }
    raise undecided(doubt, options)


def _have_unit_length(lines: NDArray[Any]) -> bool:
    lengths = np.linalg.norm(lines.astype(float), axis=1)
    return np.allclose(lengths, 1, atol=1e-3) and not np.isin(lines, (0, 1)).all()


def _only_columns_form_groups(X: NDArray[Any]) -> bool:
    """Compare the two sides of the SVD, in which rows and columns have the same dimension."""
    sample = X[:: -(-len(X) // _SAMPLE_ROWS), :: -(-X.shape[1] // _SAMPLE_COLUMNS)].astype(float)
    if not np.isfinite(sample).all() or not sample.any():
        return False
    left, values, right = np.linalg.svd(sample / np.abs(sample).max(), full_matrices=False)
    energy = np.cumsum(values**2)
    # At full rank the rows would be orthogonal, whatever groups they form.
    rank = min(int(np.searchsorted(energy, _ENERGY_KEPT * energy[-1])) + 1, 2 * len(sample) // 3)
    rows, columns = _grouping(left[:, :rank]), _grouping(right[:rank].T)
    return rows < _CHANCE_GROUPING and columns > _CLEAR_LEAD * rows


def _grouping(points: NDArray[np.float64]) -> float:
    """Return the kurtosis of the cosines between points, over that of random directions.

    Among subspaces, a few pairs are close and the others orthogonal, which puts it above 1.
    """
    lengths, rank = np.linalg.norm(points, axis=1), points.shape[1]
    units = points[lengths > 1e-9] / lengths[lengths > 1e-9, None]
    squares = (units @ units.T)[np.triu_indices(len(units), 1)] ** 2
    if not squares.any():
        return np.inf
    return float(np.mean(squares**2) / squares.mean() ** 2 * (rank + 2) / (3 * rank))
