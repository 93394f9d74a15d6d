"""Each baseline's numerics against an independent solver or a known answer."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import ElasticNet, orthogonal_mp

from ipursuit import clustering_error
from ipursuit.baselines import LRR, SCC, SSC, TSC, KFlats
from ipursuit.baselines._ensc import elastic_net
from ipursuit.baselines._lrr import low_rank_representation
from ipursuit.baselines._omp import matching_pursuit
from ipursuit.baselines._scc import squared_polar_curvatures
from ipursuit.baselines._ssc_program import sparse_representation
from ipursuit.core._points import unit_rows
from ipursuit.solvers._batches import Stopping
from ipursuit_datasets import make_subspaces


def points(n_features=8, noise=0.1, size=6):
    return unit_rows(make_subspaces(3, 2, n_features, size, noise=noise, random_state=0)[0])


@pytest.mark.parametrize("n_features", [6, 13])
@pytest.mark.parametrize("outliers", [False, True])
@pytest.mark.parametrize("affine", [False, True])
def test_ssc_reaches_the_exact_optimum(affine, outliers, n_features):
    X, weight = points(n_features, size=4), 2.0 if outliers else 20.0
    found, _ = sparse_representation(
        X,
        weight,
        0.05,
        Stopping(2e-5 if outliers else 1e-6, 200_000),
        affine=affine,
        outliers=outliers,
    )
    C = cp.Variable((len(X), len(X)))
    misfit = cp.sum(cp.abs(X - C @ X)) if outliers else cp.sum_squares(X - C @ X) / 2
    objective = cp.sum(cp.abs(C)) + weight * misfit
    constraints = [cp.diag(C) == 0] + affine * [cp.sum(C, axis=1) == 1]
    exact = cp.Problem(cp.Minimize(objective), constraints).solve(cp.CLARABEL)
    C.value = found.toarray()
    assert objective.value == pytest.approx(exact, rel=1e-3 if outliers else 1e-4)
    assert max(constraint.violation().max() for constraint in constraints) < 5e-4


@pytest.mark.parametrize(("alpha", "l1_ratio"), [(5, 0.9), (50, 0.9), (50, 0.1), (500, 0.999)])
def test_ensc_reaches_the_optimum_of_scikit_learns_elastic_net(alpha, l1_ratio):
    X = unit_rows(make_subspaces(3, 4, 15, 60, noise=0.1, random_state=0)[0])
    found = elastic_net(X, alpha, l1_ratio, Stopping(1e-4, 100))[0].toarray()
    assert not found.diagonal().any()
    for row in range(0, len(X), 30):
        others = np.delete(X, row, axis=0)
        weight = alpha * l1_ratio / np.abs(others @ X[row]).max()
        solver = ElasticNet(
            1 / (weight * X.shape[1]),
            l1_ratio=l1_ratio,
            fit_intercept=False,
            tol=1e-9,
            max_iter=10**6,
        )
        both = np.array([np.delete(found[row], row), solver.fit(others.T, X[row]).coef_])
        penalties = (l1_ratio * abs(both) + (1 - l1_ratio) / 2 * both**2).sum(axis=1)
        ours, exact = penalties + weight / 2 * np.square(X[row] - both @ others).sum(axis=1)
        assert ours == pytest.approx(exact, rel=1e-6)


def test_ssc_outlier_form_survives_gross_errors_that_defeat_the_plain_one():
    X, y = make_subspaces(3, 3, 300, 25, random_state=0)
    rng = np.random.default_rng(0)
    X += (rng.random(X.shape) < 0.05) * rng.standard_normal(X.shape)
    assert clustering_error(y, SSC(3, outliers=True).fit_predict(X)) < 0.05
    assert clustering_error(y, SSC(3).fit_predict(X)) > 0.15


@pytest.mark.parametrize("alpha", [0.3, 3.0])
def test_lrr_reaches_the_exact_optimum(alpha):
    X = points()
    weights, U, _ = low_rank_representation(X, alpha, Stopping(1e-6, 10_000))
    Z = cp.Variable((len(X), len(X)))
    objective = cp.normNuc(Z) + alpha * cp.sum(cp.norm(X - Z @ X, axis=1))
    exact = cp.Problem(cp.Minimize(objective)).solve(cp.SCS, eps=1e-7)
    Z.value = weights @ U.T
    assert objective.value == pytest.approx(exact, rel=1e-4)


def test_lrr_of_exact_data_is_the_shape_interaction_matrix():
    X = points(noise=0)
    weights, U, _ = low_rank_representation(X, 100.0, Stopping(1e-8, 1000))
    assert_allclose(weights @ U.T, X @ np.linalg.pinv(X, 1e-8), atol=1e-6)


def test_lrr_separates_many_exact_subspaces():
    X, y = make_subspaces(25, 4, 110, 40, random_state=0)
    model = LRR(25).fit(X)
    assert not model.affinity_matrix_.toarray()[y[:, None] != y].any()
    assert clustering_error(y, model.labels_) == 0


def test_matching_pursuit_agrees_with_scikit_learn():
    X = points()
    chosen, coefficients = matching_pursuit(X, np.arange(len(X)), 4, 1e-9)
    for row in range(len(X)):
        expected = orthogonal_mp(np.delete(X, row, axis=0).T, X[row], n_nonzero_coefs=4)
        found = np.bincount(chosen[row], coefficients[row], len(X))
        assert_allclose(found, np.insert(expected, row, 0), atol=1e-9)


def test_matching_pursuit_stops_when_the_point_is_explained():
    X = np.array([[3.0, 0, 0], [0, 2, 0], [1, 1, 0], [0, 0, 1]])
    chosen, coefficients = matching_pursuit(X, np.array([2]), 3, 1e-9)
    assert_allclose(np.bincount(chosen[0], coefficients[0], 4), [1 / 3, 1 / 2, 0, 0])


def test_tsc_weighs_the_nearest_lines_by_their_angles():
    angles = np.array([0, 0.1 + np.pi, 0.3, 1.5])
    X = np.column_stack([np.cos(angles), np.sin(angles)])
    expected = np.zeros((4, 4))
    expected[[0, 1, 2, 3], [1, 0, 1, 2]] = np.exp(-2 * np.array([0.1, 0.1, 0.2, 1.2]))
    found = TSC(2, n_neighbors=1).fit(X).affinity_matrix_.toarray()
    assert_allclose(found, expected + expected.T, rtol=1e-5)


def test_tsc_can_drop_directions_that_swamp_the_subspaces():
    X, y = make_subspaces(3, 4, 30, 40, random_state=0)
    X = np.hstack([X, 20 * np.random.default_rng(0).standard_normal((len(X), 2))])
    assert clustering_error(y, TSC(3, n_neighbors=8, n_dropped=2).fit_predict(X)) == 0
    assert clustering_error(y, TSC(3, n_neighbors=8).fit_predict(X)) > 0.3


def test_polar_curvature_agrees_with_its_definition():
    rng = np.random.default_rng(0)
    point, corners = rng.standard_normal((1, 6)), rng.standard_normal((4, 6))
    simplex = np.vstack([point, corners])
    edges = [unit_rows(np.delete(simplex, i, axis=0) - simplex[i]) for i in range(5)]
    squared_sines = [np.linalg.det(at_vertex @ at_vertex.T) for at_vertex in edges]
    squared_diameter = np.square(simplex[:, None] - simplex).sum(axis=2).max()
    assert_allclose(
        squared_polar_curvatures(point, (point**2).sum(axis=1), corners),
        squared_diameter * sum(squared_sines),
    )


@pytest.mark.parametrize("method", [KFlats, SCC])
def test_flats_separate_parallel_lines(method):
    along = np.random.default_rng(0).uniform(-1, 1, 90)
    y = np.arange(90) % 3
    X = np.column_stack([along, y * 0.5])
    assert clustering_error(y, method(3, subspace_dim=1, affine=True).fit_predict(X)) == 0
