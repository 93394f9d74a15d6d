"""Tracks from real video. scripts/accuracy/motion.py measures the same over more runs."""

import numpy as np
import pytest

from ipursuit_datasets import load_sequences
from scripts.accuracy.motion import CASES, run


def measured(data, name, step):
    """Run a case on every `step`-th sequence, and return the mean of each figure."""
    case = CASES[name]
    sequences = list(enumerate(load_sequences(data / case.folder)))[::step]
    runs = [run(case, sequence, index, seed=0) for index, sequence in sequences]
    return runs[0]._make(np.mean(runs, axis=0))


@pytest.mark.parametrize(
    ("name", "step", "most_error"), [("hopkins", 1, 0.2), ("broken", 3, 0.4), ("driving", 1, 1.8)]
)
def test_with_the_count_given(real_data, name, step, most_error):
    assert measured(real_data, name, step).error <= most_error


@pytest.mark.parametrize(
    ("name", "step", "least_right", "most_error"),
    [("count", 3, 0.94, 1), ("count-static", 3, 0.94, 1.5), ("count-driving", 1, 0.85, 2.5)],
)
def test_the_count_is_found(real_data, name, step, least_right, most_error):
    mean = measured(real_data, name, step)
    assert mean.is_right >= least_right
    assert mean.error <= most_error


def test_false_tracks_are_set_aside(real_data):
    mean = measured(real_data, "false-tracks", 3)
    assert mean.error <= 0.4
    assert mean.false_set_aside >= 0.99
    assert mean.true_set_aside <= 0.02
