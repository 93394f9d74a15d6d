from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import f1_score

from ipursuit import bcubed_f, clustering_error, pairwise_f


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(-1, 3)), min_size=1, max_size=30))
def test_equals_the_best_of_all_renamings(pairs):
    truth, labels = np.array(pairs).T
    errors = [np.mean(np.array([*names, -1])[labels] != truth) for names in permutations(range(4))]
    assert clustering_error(truth, labels) == pytest.approx(min(errors))


def test_takes_text():
    assert clustering_error(["x", "x", "y", "y"], ["b", "b", "a", "b"]) == 0.25


@pytest.mark.parametrize(("truth", "labels"), [([], []), ([0, 1], [0]), ([[0]], [[0]])])
def test_refuses_labels_that_do_not_pair_up(truth, labels):
    with pytest.raises(ValueError, match="equally long"):
        clustering_error(truth, labels)


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(-1, 4)), min_size=1, max_size=30))
def test_the_f_scores_follow_their_definitions(pairs):
    truth, labels = np.transpose(pairs)
    own = np.eye(len(truth), dtype=bool)
    true, found = truth[:, None] == truth, ((labels[:, None] == labels) & (labels >= 0)) | own
    expected = f1_score(true[~own], found[~own], zero_division=1) if len(truth) > 1 else 1
    assert pairwise_f(truth, labels) == pytest.approx(expected)
    precision, recall = (np.mean((true & found).sum(1) / each.sum(1)) for each in (found, true))
    assert bcubed_f(truth, labels) == pytest.approx(2 / (1 / precision + 1 / recall))


def test_tens_of_thousands_of_clusters_need_no_table_of_all_pairs():
    truth = np.arange(200_000) // 2
    labels = np.where(truth < 50_000, truth, -1)
    assert clustering_error(truth, labels) == 0.5
    assert pairwise_f(truth, labels) == pytest.approx(2 / 3)
    assert bcubed_f(truth, labels) == pytest.approx(6 / 7)
