"""The steps behind DSC, each against a slow and plain version of itself."""

from itertools import combinations

import numpy as np
import pytest
from scipy import sparse

from ipursuit import clustering_error
from ipursuit.core._points import unit_rows
from ipursuit.dsc._direction_graph import ridge_searches
from ipursuit.dsc._uneven import rebalance, settle
from ipursuit.graph._merging import agglomerate, merge_clusters, overlaps
from ipursuit.graph._neighbors import Neighbors, strongest, without_copies
from ipursuit.solvers import ridge_directions
from ipursuit_datasets import make_subspaces


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def merged_greedily(n_items, n_clusters, tie):
    groups = [[item] for item in range(n_items)]
    while len(groups) > n_clusters:
        first, second = max(combinations(groups, 2), key=lambda pair: tie(*pair))
        groups.remove(second)
        first += second
    return [next(k for k, group in enumerate(groups) if item in group) for item in range(n_items)]


@pytest.mark.parametrize("n_points", [2, 40, 1203])
def test_neighbors_are_the_highest_scores(n_points, rng):
    directions, points = rng.standard_normal((2, n_points, 5))
    scores = np.abs(directions @ points.T) - 1e9 * np.eye(n_points)
    expected = np.argsort(-scores, axis=1)[:, : min(7, n_points - 1)]
    assert np.array_equal(Neighbors.among(directions, points, 7).indices, expected)


def test_scores_are_the_geometric_mean_of_two_ridge_directions(rng):
    X = unit_rows(rng.standard_normal((30, 8)))
    scores = ridge_directions(X, 0.5) @ X.T
    found = next(ridge_searches(X, 5, 0.5)).neighbors
    expected = np.take_along_axis(np.sqrt(scores * scores.T), found.indices, axis=1)
    assert found.scores == pytest.approx(expected, abs=1e-5)


def test_overlaps_sum_over_pairs(rng):
    points, whitened = rng.random((2, 1100, 3)).astype(np.float32)
    labels = rng.integers(4, size=1100)
    products = (points @ points.T) * (whitened @ whitened.T) * (1 - np.eye(1100))
    members = np.eye(4)[labels]
    expected = members.T @ products @ members + np.eye(4)
    assert overlaps(points, whitened, labels) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("n_clusters", [1, 4, 14])
def test_clusters_merge_greedily(n_clusters, rng):
    vectors = 3 * rng.standard_normal((14, 6))

    def cosine(first, second):
        return np.prod(
            unit_rows(np.array([vectors[first].sum(0), vectors[second].sum(0)])), 0
        ).sum()

    labels = merge_clusters(vectors @ vectors.T, n_clusters)[0]
    assert clustering_error(merged_greedily(14, n_clusters, cosine), labels) == 0


@pytest.mark.parametrize("n_clusters", [1, 5, 20])
def test_merging_in_rounds_equals_merging_one_pair_at_a_time(n_clusters, rng):
    weights = np.triu(rng.random((20, 20)) ** 4, 1)
    weights += weights.T

    def tie(first, second):
        return weights[np.ix_(first, second)].sum() / weights[first].sum() / weights[second].sum()

    labels = agglomerate(sparse.csr_array(weights), n_clusters)
    assert clustering_error(merged_greedily(20, n_clusters, tie), labels) == 0


def test_equal_ties_still_give_the_count_asked_for():
    assert agglomerate(sparse.csr_array(1 - np.eye(12)), 5).max() == 4


def test_rebalancing_joins_a_split_group_and_parts_two_joined_ones(rng):
    X, truth = make_subspaces(3, 6, 60, [150, 25, 25], noise=0.2, random_state=0)
    search = next(ridge_searches(unit_rows(X), 8, 1.0))
    wrong = np.where(truth == 0, rng.integers(2, size=len(X)), 2)
    assert clustering_error(truth, rebalance(wrong, search, rng)) == 0
    assert np.array_equal(rebalance(truth, search, rng), truth)


def test_settling_brings_strays_home():
    X, truth = make_subspaces(3, 4, 30, 50, noise=0.2, random_state=0)
    strayed = np.r_[(truth[:10] + 1) % 3, truth[10:]]
    assert np.array_equal(settle(strayed, next(ridge_searches(unit_rows(X), 6, 1.0))), truth)


def test_strongest_entries():
    columns, values = strongest(sparse.csr_array([[0, 2.0, 1], [0, 0, 0], [1, 0, 3]]))
    assert (columns.tolist(), values.tolist()) == ([1, 0, 2], [2, 0, 3])


def test_only_a_row_repeated_far_more_than_the_others_keeps_its_copies():
    keys = np.r_[np.repeat(np.arange(60.0), 10), np.full(70, -1.0)]
    assert np.array_equal(keys[without_copies(keys)], np.r_[np.arange(60.0), np.full(70, -1.0)])
