"""The scores by which groupings compete, on inputs whose answer is known."""

import numpy as np
import pytest
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import normalize

from ipursuit.counting._candidates import Candidate, agreement, best_of
from ipursuit.counting._distinctness import Distinctness, cosines_with_others
from ipursuit.graph._groups import cluster_means

TRUTH = np.arange(8).repeat(20)


@pytest.fixture(scope="module")
def points():
    rng = np.random.default_rng(0)
    return normalize(rng.standard_normal((8, 64))[TRUTH] + 0.5 * rng.standard_normal((160, 64)))


@pytest.fixture(scope="module")
def neighbors(points):
    return NearestNeighbors(n_neighbors=7).fit(points).kneighbors(return_distance=False)


def test_the_truth_is_more_distinct_than_merged_or_split_groups(points, neighbors):
    merged, split = TRUTH // 2, 2 * TRUTH + np.arange(160) % 2
    true, *wrong = (Distinctness.of(points, x, neighbors).share for x in (TRUTH, merged, split))
    assert true > 0.95
    assert max(wrong) < 0.7


def test_agreement_is_one_for_the_truth_and_none_for_chance(neighbors):
    assert agreement(TRUTH, neighbors) == 1
    assert agreement(np.random.default_rng(0).permutation(TRUTH), neighbors) < 0.05


def test_cosines_with_others_are_means_over_the_pairs(points):
    is_pair = (TRUTH[:, None] == TRUTH) & ~np.eye(160, dtype=bool)
    expected = np.mean(points @ points.T, axis=1, where=is_pair)
    found = cosines_with_others(points, TRUTH, cluster_means(points, TRUTH))
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("scores", "is_distinct", "runner_up"),
    [
        ({20: 0.9, 30: 0.5}, True, None),
        ({20: 0.9, 30: 0.5}, False, 30),
        ({20: 0.9, 30: 0.899}, True, 30),
        ({20: 0.9, 21: 0.899, 30: 0.5}, True, None),
    ],
)
def test_a_runner_up_is_a_different_count_that_may_be_right(scores, is_distinct, runner_up):
    assert Candidate(np.arange(20), "", 0.9, scores, is_distinct).runner_up == runner_up


def test_the_winner_keeps_the_best_score_of_every_count():
    first = Candidate(np.arange(2), "first", 0.6, {2: 0.6, 3: 0.5})
    best = best_of(first, Candidate(np.arange(3), "second", 0.8, {2: 0.1, 3: 0.8}))
    assert (best.grouping, best.count_scores) == ("second", {2: 0.6, 3: 0.8})
