"""The published methods against their authors' figures, and our extensions on the paper's data."""

import numpy as np
import pytest

from ipursuit import IPursuit, clustering_error
from ipursuit.baselines import EnSC
from ipursuit_apps.benchmark import score_sequence
from ipursuit_datasets import load_hopkins155, load_points, make_subspaces


def test_the_papers_algorithm_on_hopkins155(real_data):
    errors = {2: [], 3: []}
    for found in load_hopkins155(real_data / "Hopkins155"):
        outcome = score_sequence(found.tracks, found.labels, "ipursuit-plain", 0)
        errors[len(set(found.labels))].append(outcome["error_percent"])
    assert np.mean(errors[2]) <= 3.33
    # The paper has 6.91, and one of these 35 sequences can move the mean by a point.
    assert np.mean(errors[3]) <= 7.91


@pytest.mark.parametrize(
    ("name", "quoted"), [("points/Isolet.mat", 0.351), ("matrices/COIL20.mat", 0.239)]
)
def test_ensc_is_within_three_points_of_its_authors_code(real_data, name, quoted):
    found = load_points(real_data / name)
    X, truth = found.X, found.labels
    assert clustering_error(truth, EnSC(len(set(truth))).fit_predict(X)) <= quoted + 0.03


@pytest.mark.parametrize(
    ("noise", "intersection", "most"), [(0.2, 13, 2), (0.2, 14, 13), (0.5, 10, 1)]
)
def test_our_extensions_stay_near_the_floor_under_heavy_noise(noise, intersection, most):
    shape = {"intersection_dim": intersection, "noise": noise}
    problems = [make_subspaces(6, 15, 100, 83, **shape, random_state=seed) for seed in range(3)]
    errors = [clustering_error(y, IPursuit(6).fit_predict(X)) for X, y in problems]
    assert 100 * np.mean(errors) <= most


def test_error_correction_and_removing_shared_directions_each_help():
    shape = {"intersection_dim": 13, "noise": 0.5}
    problems = [make_subspaces(6, 15, 100, 83, **shape, random_state=seed) for seed in range(2)]
    options = {"remove_shared": False, "max_corrections": 0}, {"remove_shared": False}, {}
    alone, corrected, full = (
        sum(clustering_error(y, IPursuit(6, **o).fit_predict(X)) for X, y in problems)
        for o in options
    )
    assert alone > corrected > full
