"""Checks of the data and the parameters that every estimator takes."""

from collections.abc import Collection
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state
from sklearn.utils.validation import validate_data

from ipursuit.core._memory import require_memory
from ipursuit.typing import FloatArray, Seed

# A method holds X normalised, sorted and transformed, and its principal axes as often.
_COPIES = 3


def validate_samples(estimator: BaseEstimator, X: Any, *, reset: bool = True) -> FloatArray:
    """Return X as a dense, finite matrix, float32 if it was and else float64. May be X itself."""
    shape: tuple[int, ...] = getattr(X, "shape", ())
    if len(shape) == 2 and not sparse.issparse(X):
        itemsize = 4 if getattr(X, "dtype", None) == np.float32 else 8
        require_memory(
            _COPIES * (itemsize * shape[0] + 8 * min(shape)) * shape[1],
            f"Holding {shape[0]:,} × {shape[1]:,} values for {type(estimator).__name__}",
            "IPursuit holds only a sample of the rows."
            if shape[0] > shape[1]
            else "Reduce the number of features first, as by a random projection.",
        )
    X = validate_data(
        estimator,
        X,
        reset=reset,
        accept_sparse="csr",
        dtype=[np.float64, np.float32],
        ensure_all_finite=False,
    )
    X = densified(X)
    require_finite(X)
    return X


def densified(X: Any) -> Any:
    """Return a sparse matrix as a dense one if that fits, and anything else as it is."""
    if not sparse.issparse(X):
        return X
    require_memory(
        _COPIES * 8 * X.shape[0] * X.shape[1],
        f"A dense copy of this sparse {X.shape[0]:,} × {X.shape[1]:,} matrix",
        "Reduce it with sklearn.decomposition.TruncatedSVD first.",
    )
    return X.toarray()


def require_finite(X: FloatArray, first_row: int = 0) -> None:
    """Refuse NaN and infinity, naming the row. `first_row` is the number of X's first row."""
    finite = np.isfinite(X).all(axis=1)
    if not finite.all():
        row = int(np.argmin(finite))
        value = "NaN" if np.isnan(X[row]).any() else "infinity"
        raise ValueError(f"Row {first_row + row} of X contains {value}. Drop or fill that row.")


def validate_n_clusters(n_clusters: object, n_samples: int) -> int | None:
    """Return the number of clusters asked for, or None for "auto"."""
    if isinstance(n_clusters, str) and n_clusters == "auto":
        return None
    if isinstance(n_clusters, bool) or not isinstance(n_clusters, Integral) or int(n_clusters) < 1:
        raise ValueError(f'n_clusters must be a positive integer or "auto"; got {n_clusters!r}.')
    if int(n_clusters) > n_samples:
        raise ValueError(f"n_clusters={n_clusters} is more than n_samples={n_samples}.")
    return int(n_clusters)


def validate_choice(value: object, name: str, choices: Collection[object]) -> None:
    """Refuse a parameter that is none of `choices`."""
    if not np.isscalar(value) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def validate_fractions(value: Any, name: str) -> tuple[float, float]:
    """Refuse a parameter that is not a pair of numbers in (0, 1]."""
    pair = np.asarray(value)
    if not (pair.shape == (2,) and pair.dtype.kind in "if" and 0 < pair.min() <= pair.max() <= 1):
        raise ValueError(f"{name} must be two numbers in (0, 1]; got {value!r}.")
    return float(pair[0]), float(pair[1])


def make_generator(random_state: Seed) -> np.random.Generator:
    """Turn any of scikit-learn's or NumPy's ways of seeding into a generator."""
    if isinstance(random_state, np.random.Generator):
        return random_state
    if isinstance(random_state, Integral) and int(random_state) >= 0:
        return np.random.default_rng(int(random_state))
    return np.random.default_rng(check_random_state(random_state).randint(2**31 - 1))
