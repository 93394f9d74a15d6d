import numpy as np
import pytest

from ipursuit import clustering_error
from ipursuit.motion._pursuit import pursue_motions
from ipursuit_datasets import load_hopkins155


def affine_scene(sizes):
    rng = np.random.default_rng(0)
    bodies = [np.c_[rng.normal(size=(n, 3)), np.ones(n)] @ rng.normal(size=(4, 30)) for n in sizes]
    tracks = np.vstack(bodies).reshape(-1, 15, 2)
    return tracks + 0.01 * rng.normal(size=tracks.shape), np.repeat(range(len(sizes)), sizes)


@pytest.mark.parametrize("sizes", [[60], [90, 40, 30], [2500, 900]])
def test_separates_independent_bodies(sizes):
    tracks, truth = affine_scene(sizes)
    labels, confidence = pursue_motions(tracks, len(sizes), 0)
    assert clustering_error(truth, labels) == 0
    assert np.median(confidence) > 0.9


@pytest.mark.parametrize("seed", range(8))
def test_order_units_and_origin_do_not_matter(seed):
    tracks = affine_scene([50, 50])[0] + np.random.default_rng(seed).normal(size=(100, 15, 2))
    order = np.random.default_rng(1).permutation(100)
    moved = pursue_motions(640 * tracks[order] + 100, 2, 0)[0]
    assert np.array_equal(moved, pursue_motions(tracks, 2, 0)[0][order])


def test_reaches_the_papers_error_on_a_fifth_of_hopkins155(real_data):
    errors = [
        clustering_error(s.labels, pursue_motions(s.tracks, len(set(s.labels)), 0)[0])
        for s in load_hopkins155(real_data / "Hopkins155")[::5]
    ]
    assert np.mean(errors) <= (120 * 0.0333 + 35 * 0.0691) / 155
