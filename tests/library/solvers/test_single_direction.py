import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import linprog
from sklearn.exceptions import ConvergenceWarning

from ipursuit.solvers import admm_direction, represented_direction, reweighted_direction
from ipursuit_datasets import make_subspaces

SOLVERS = [admm_direction, reweighted_direction, represented_direction]


def linear_program_optimum(X, constraint):
    n, m = X.shape
    return linprog(
        np.r_[np.zeros(m), np.ones(n)],
        A_ub=np.block([[X, -np.eye(n)], [-X, -np.eye(n)]]),
        b_ub=np.zeros(2 * n),
        A_eq=[np.r_[constraint, np.zeros(n)]],
        b_eq=[1],
        bounds=(None, None),
    ).fun


@pytest.mark.parametrize("solve", [admm_direction, reweighted_direction])
@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize("seed", range(3))
def test_reaches_the_optimum_of_the_linear_program(solve, noise, seed):
    X, _ = make_subspaces(3, 4, 14, 30, intersection_dim=1, noise=noise, random_state=seed)
    found = solve(X, X[0])
    assert found.converged
    assert X[0] @ found.direction == pytest.approx(1)
    assert found.objective == pytest.approx(np.abs(X @ found.direction).sum())
    assert found.objective == pytest.approx(linear_program_optimum(X, X[0]), rel=1e-3)


@pytest.mark.parametrize("gamma", [0.01, 1.0])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_the_represented_form_reaches_the_convex_optimum(gamma, noise):
    X, _ = make_subspaces(3, 4, 14, 20, noise=noise, random_state=0)
    z = cp.Variable(len(X))
    objective = cp.norm1(X @ X.T @ z) + gamma * cp.norm1(z)
    exact = cp.Problem(cp.Minimize(objective), [X @ X[0] @ z == 1]).solve(solver=cp.CLARABEL)
    found = represented_direction(X, X[0], gamma=gamma)
    assert found.converged
    assert X[0] @ found.direction == pytest.approx(1)
    assert found.objective == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("solve", SOLVERS)
def test_the_direction_is_orthogonal_to_the_other_subspaces(solve):
    X, truth = make_subspaces(3, 4, 20, 50, random_state=0)
    scores = np.abs(X @ solve(X, X[0]).direction)
    assert scores[truth != truth[0]].max() < 1e-2 * np.median(scores[truth == truth[0]])


@pytest.mark.parametrize("solve", SOLVERS)
def test_warns_when_it_stops_unconverged(solve):
    X, _ = make_subspaces(noise=0.2, random_state=0)
    with pytest.warns(ConvergenceWarning, match="2 iterations"):
        assert not solve(X, X[0], max_iter=2).converged


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize(
    ("constraint", "cause"), [([0, 0, 1], "orthogonal"), ([1, 0], "shapes"), ([np.nan] * 3, "NaN")]
)
def test_refuses_an_impossible_constraint(solve, constraint, cause):
    with pytest.raises(ValueError, match=cause):
        solve(np.eye(3)[:2], np.array(constraint, dtype=float))
