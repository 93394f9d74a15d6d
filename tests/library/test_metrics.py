from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipursuit import clustering_error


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
