import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from ipursuit.core._points import unit_rows
from ipursuit.progress import listening
from ipursuit.solvers import sparse_directions
from ipursuit_datasets import make_subspaces

pytestmark = pytest.mark.filterwarnings("error")

SHAPES = {
    "noisy": {"n_features": 12, "noise": 0.1},
    "low rank": {"n_features": 20, "intersection_dim": 1},
    "wide": {"n_features": 60, "noise": 0.2},
}


def points(shape="noisy", n_per_subspace=12):
    X, _ = make_subspaces(3, 3, n_per_subspace=n_per_subspace, random_state=0, **SHAPES[shape])
    return unit_rows(X)


def exact_optimum(X, row, gamma, p):
    z, gram = cp.Variable(len(X)), X @ X.T
    objective = cp.norm(gram @ z, p) + gamma * cp.norm1(z)
    return cp.Problem(cp.Minimize(objective), [gram[row] @ z == 1]).solve(cp.CLARABEL)


def objective_of(X, direction, gamma, p):
    """The objective with the sparsest z that gives this direction."""
    U, singular_values, axes = np.linalg.svd(X, full_matrices=False)
    rank = np.linalg.matrix_rank(X, 1e-6)
    coordinates = axes[:rank] @ direction / singular_values[:rank]
    z = cp.Variable(len(X))
    least = cp.Problem(cp.Minimize(cp.norm1(z)), [z @ U[:, :rank] == coordinates])
    return np.linalg.norm(X @ direction, p) + gamma * least.solve(cp.CLARABEL)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("gamma", [0.01, 0.5])
@pytest.mark.parametrize("p", [1, 2])
def test_reaches_the_exact_optimum(p, gamma, shape):
    X, rows = points(shape), [0, 17]
    found = sparse_directions(X, gamma=gamma, p=p, rows=rows, tol=1e-4, max_iter=100_000)
    assert found.converged
    for row, direction in zip(rows, found.directions, strict=True):
        assert X[row] @ direction == pytest.approx(1)
        exact = exact_optimum(X, row, gamma, p)
        assert objective_of(X, direction, gamma, p) == pytest.approx(exact, rel=1.1e-4)


@pytest.mark.parametrize("max_iter", [1, 7, 30])
@pytest.mark.parametrize("p", [1, 2])
def test_stopping_early_warns_and_the_gap_still_bounds_the_excess(p, max_iter):
    X = points()
    with pytest.warns(ConvergenceWarning, match=f"after {max_iter} iterations"):
        found = sparse_directions(X, gamma=0.1, p=p, rows=[3], tol=1e-9, max_iter=max_iter)
    assert (found.converged, found.n_iter) == (False, max_iter)
    excess = 1 - exact_optimum(X, 3, 0.1, p) / objective_of(X, found.directions[0], 0.1, p)
    assert 0 < excess <= found.gap


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("p", [1, 2])
def test_defaults_converge_and_keep_the_type_and_the_input(p, shape, dtype):
    X = points(shape).astype(dtype)
    X.setflags(write=False)
    found = sparse_directions(X, p=p)
    assert found.converged
    assert found.directions.dtype == dtype
    assert_allclose(np.einsum("ij,ij->i", X, found.directions), 1, atol=1e-4)


def test_blocks_and_threads_change_no_direction_and_report_progress():
    X, calls = points(n_per_subspace=400), []
    with threadpool_limits(2), listening(lambda *call: calls.append(call[1:])):
        everything = sparse_directions(X).directions
    assert calls == [(0, 2), (1, 2), (2, 2)]
    assert_allclose(sparse_directions(X, rows=[1100, 5]).directions, everything[[1100, 5]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": 3}, "p must be"),
        ({"gamma": 0}, "gamma must be"),
        ({"tol": np.nan}, "tol must be"),
        ({"max_iter": 0}, "max_iter"),
        ({"rows": [36]}, "from 0 to 35"),
        ({"rows": []}, "one or more"),
    ],
)
def test_refuses_bad_parameters(options, message):
    with pytest.raises(ValueError, match=message):
        sparse_directions(points(), **options)


@pytest.mark.parametrize(("value", "message"), [(0, "is zero"), (np.nan, "contains NaN")])
def test_names_a_row_that_has_no_direction(value, message):
    X = points()
    X[4] = value
    with pytest.raises(ValueError, match=f"Row 4 of X {message}"):
        sparse_directions(X)


def test_refuses_too_many_points_and_names_a_method_that_fits():
    with pytest.raises(ValueError, match=r"at most 30,000 points.*IPursuit"):
        sparse_directions(np.ones((30_001, 2)))
