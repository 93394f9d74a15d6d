"""The steps behind DSC, each against a slow and plain version of itself."""

from itertools import combinations

import numpy as np
import pytest
from scipy import sparse
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import cdist

from ipursuit import clustering_error
from ipursuit.core._points import unit_rows
from ipursuit.dsc._direction_graph import overlaps, ridge_graphs
from ipursuit.dsc._uneven import rebalance, settle
from ipursuit.graph._copies import bursts, originals
from ipursuit.graph._merging import Tree
from ipursuit.graph._neighbors import Neighbors, nearest, strongest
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
    found = next(ridge_graphs(X, 5, 0.5)).neighbors
    expected = np.take_along_axis(np.sqrt(scores * scores.T), found.indices, axis=1)
    assert found.scores == pytest.approx(expected, abs=1e-5)


def test_overlaps_sum_over_pairs(rng):
    points, whitened = rng.random((2, 1100, 3)).astype(np.float32)
    labels = rng.integers(4, size=1100)
    products = (points @ points.T) * (whitened @ whitened.T) * (1 - np.eye(1100))
    members = np.eye(4)[labels]
    expected = members.T @ products @ members + np.eye(4)
    assert overlaps(points, whitened, labels) == pytest.approx(expected, rel=1e-4)


def test_nearest_are_those_by_euclidean_distance(rng):
    points = rng.standard_normal((300, 4))
    assert np.array_equal(nearest(points, 5), np.argsort(cdist(points, points), axis=1)[:, 1:6])


@pytest.mark.parametrize("n_clusters", [1, 4, 25, 50])
def test_the_tree_of_vectors_is_scipys_average_linkage(n_clusters, rng):
    vectors = unit_rows(rng.standard_normal((60, 6)))
    expected = fcluster(linkage(vectors, "average", "cosine"), n_clusters, "maxclust")
    tree = Tree.of_vectors(vectors, nearest(vectors, 59), None)
    assert clustering_error(expected, tree.cut(n_clusters)) == 0


def test_the_tree_never_joins_points_that_must_be_apart(rng):
    vectors, apart = unit_rows(rng.standard_normal((60, 6))), np.arange(60) // 3
    tree = Tree.of_vectors(vectors, nearest(vectors, 10), apart)
    assert 3 <= tree.n_pieces < 12
    assert len(set(zip(apart, tree.cut(1), strict=True))) == 60


@pytest.mark.parametrize("n_clusters", [1, 5, 20])
def test_merging_in_rounds_equals_merging_one_pair_at_a_time(n_clusters, rng):
    weights = np.triu(rng.random((20, 20)) ** 4, 1)
    weights += weights.T

    def tie(first, second):
        return weights[np.ix_(first, second)].sum() / weights[first].sum() / weights[second].sum()

    labels = Tree.of_graph(sparse.csr_array(weights), weights.sum(axis=1)).cut(n_clusters)
    assert clustering_error(merged_greedily(20, n_clusters, tie), labels) == 0


def test_equal_ties_still_give_the_count_asked_for():
    assert Tree.of_graph(sparse.csr_array(1 - np.eye(12)), np.ones(12)).cut(5).max() == 4


def test_rebalancing_joins_a_split_group_and_parts_two_joined_ones(rng):
    X, truth = make_subspaces(3, 6, 60, [150, 25, 25], noise=0.2, random_state=0)
    graph = next(ridge_graphs(unit_rows(X), 8, 1.0))
    wrong = np.where(truth == 0, rng.integers(2, size=len(X)), 2)
    assert clustering_error(truth, rebalance(wrong, graph, rng)) == 0
    assert np.array_equal(rebalance(truth, graph, rng), truth)


def test_settling_brings_strays_home():
    X, truth = make_subspaces(3, 4, 30, 50, noise=0.2, random_state=0)
    strayed = np.r_[(truth[:10] + 1) % 3, truth[10:]]
    assert np.array_equal(settle(strayed, next(ridge_graphs(unit_rows(X), 6, 1.0))), truth)


def test_strongest_entries():
    columns, values = strongest(sparse.csr_array([[0, 2.0, 1], [0, 0, 0], [1, 0, 3]]))
    assert (columns.tolist(), values.tolist()) == ([1, 0, 2], [2, 0, 3])


def test_only_a_row_repeated_far_more_than_the_others_keeps_its_copies():
    keys = np.r_[np.repeat(np.arange(60.0), 10), np.full(70, -1.0)]
    kept = np.unique(originals(keys))
    assert np.array_equal(keys[kept], np.r_[np.arange(60.0), np.full(70, -1.0)])


def test_bursts_of_any_size_are_found(rng):
    truth = np.repeat(np.arange(40), rng.integers(1, 12, 40))
    points = unit_rows(rng.normal(size=(40, 50))[truth] + rng.normal(0, 0.05, (len(truth), 50)))
    assert clustering_error(truth, bursts(Neighbors.among(points, points, 20, signed=True))) == 0
