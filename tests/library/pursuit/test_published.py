"""The paper's algorithm, step by step and as a whole."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import subspace_angles
from sklearn.exceptions import ConvergenceWarning

from ipursuit import clustering_error
from ipursuit.baselines import PlainIPursuit
from ipursuit.pursuit import _published as paper
from ipursuit_datasets import make_subspaces

SEEDS = range(5)


def errors(model, *shape, **options):
    problems = (make_subspaces(*shape, **options, random_state=seed) for seed in SEEDS)
    return np.array([100 * clustering_error(y, model.fit_predict(X)) for X, y in problems])


def test_step_2_starts_with_the_point_nearest_to_the_least_dominant_vector():
    dominant = np.array([[0.9, 0.3, 0.3], [0.6, 0.0, -0.8], [0.0, 1.0, 0.0]])
    assert_allclose(list(paper.constraint_points(dominant)), dominant[[1, 2, 0]])


@pytest.mark.parametrize("gamma", [0, 0.01])
def test_step_3_scores_only_the_subspace_of_the_constraint(gamma):
    X, truth = make_subspaces(3, 3, 9, 60, random_state=0)
    scores = paper.direction_scores(X, X[0], gamma)
    assert scores[truth != truth[0]].max() < 0.02
    assert np.median(scores[truth == truth[0]]) > 0.2


@pytest.mark.parametrize(("threshold", "count"), [(0.5, 0), (None, 21)])
def test_algorithm_2_drops_a_stray_point_from_the_basis(threshold, count):
    X, truth, bases = make_subspaces(2, 2, 9, 20, return_bases=True, random_state=0)
    scores = (truth == 0).astype(float)
    scores[truth.argmax()] = 1
    trimmed, whole = (paper.selected_basis(X, scores, threshold, count, 2, t) for t in (0.1, 0))
    assert subspace_angles(trimmed, bases[0]).max() < 1e-6 < subspace_angles(whole, bases[0]).max()


def test_steps_5_and_6_and_the_distance_between_subspaces_on_known_vectors():
    X, first, second = np.array([[1, 0], [0.8, 0.6], [0.6, 0.8]]), *np.eye(2)[:, :, None]
    assert_allclose(paper.residuals(X, first), [0, 0.75, 1])
    assert paper.is_nearer(X, first, second).tolist() == [True, True, False]
    assert paper.overlap(first, X[1:2].T) == pytest.approx(0.64)


def test_a_direction_on_which_few_points_score_is_too_sparse():
    inside = np.arange(40) < 20
    assert paper.is_too_sparse(np.arange(40) < 3, inside, dim=3)
    assert not paper.is_too_sparse(inside, inside, dim=3)


@pytest.mark.parametrize(
    "params",
    [{}, {"gamma": 0}, {"thresholds": (0.2, 0.2)}, {"subspace_dim": 4, "rank": 10}],
    ids=str,
)
def test_the_papers_algorithm_1_alone_parts_intersecting_subspaces(params):
    model = PlainIPursuit(3, max_corrections=0, **params)
    assert errors(model, 3, 4, 20, 60, intersection_dim=1, noise=0.01).mean() < 1


def test_the_ranks_of_exact_data_are_found_though_shared_directions_dominate():
    assert not errors(PlainIPursuit(3), 3, 5, 30, 100, intersection_dim=3).any()


def test_too_few_clusters_are_warned_of():
    X, _ = make_subspaces(2, 2, 9, 20, random_state=0)
    with pytest.warns(ConvergenceWarning, match="only 1 of the 2 clusters"):
        PlainIPursuit(2, rank=1).fit(X)


def test_the_papers_algorithm_3_lowers_the_error_in_its_noise_experiment():
    model = PlainIPursuit(6, subspace_dim=15, rank=40, gamma=0, shares=(0.8, 0.9))
    data = {"intersection_dim": 10, "noise": 0.2}
    corrected = errors(model, 6, 15, 100, 83, **data).mean()
    assert corrected < 0.5
    assert corrected < errors(model.set_params(max_corrections=0), 6, 15, 100, 83, **data).mean()
