import numpy as np
import pytest

from ipursuit import clustering_error
from ipursuit.motion import complete_tracks
from ipursuit.motion._dsc import dsc_motions


def test_tracks_of_low_rank_are_recovered(cut):
    rng = np.random.default_rng(0)
    bodies = [rng.normal(size=(70, 4)) @ rng.normal(size=(4, 40)) for _ in range(2)]
    tracks = np.vstack(bodies).reshape(-1, 20, 2)
    np.testing.assert_allclose(complete_tracks(cut(tracks, 10, 20), 2), tracks, atol=0.01)


def test_sightings_are_kept_and_units_carry_over(scene, cut):
    tracks = scene()[0]
    broken = cut(tracks, 12, 24)
    before, seen = broken.copy(), ~np.isnan(broken)
    complete = complete_tracks(broken, 2)
    np.testing.assert_array_equal(broken, before)
    np.testing.assert_array_equal(complete[seen], tracks[seen])
    assert np.median(np.abs(complete - tracks)[~seen]) < 1
    rescaled = complete_tracks(broken / [3, 7] - 5, 2)
    # The sweeps amplify rounding at the few positions that lie far from any sighting.
    assert np.median(np.abs((rescaled + 5) * [3, 7] - complete)[~seen]) < 0.1


def test_a_frame_or_a_track_that_shows_nothing(scene):
    tracks = scene()[0]
    tracks[:, 5] = tracks[3] = np.nan
    complete = complete_tracks(tracks)
    assert np.isfinite(complete).all()
    np.testing.assert_allclose(complete[:, 5], (complete[:, 4] + complete[:, 6]) / 2)


@pytest.mark.parametrize("shape", [(1, 3, 2), (2, 2, 2), (30, 6, 2)])
def test_points_that_never_move(shape):
    tracks = np.full(shape, 7.0)
    tracks[0, 0] = np.nan
    np.testing.assert_allclose(complete_tracks(tracks), 7)


@pytest.mark.parametrize("n_motions", [0, 1.5, "auto"])
def test_a_bad_count_is_refused(n_motions):
    with pytest.raises(ValueError, match="n_motions"):
        complete_tracks(np.ones((5, 4, 2)), n_motions)


@pytest.mark.parametrize("penalty", ["ridge", "sparse"])
def test_dsc_segments_completed_tracks(scene, cut, penalty):
    errors = []
    for tracks, truth in (scene(seed=seed) for seed in range(3)):
        labels = dsc_motions(complete_tracks(cut(tracks, 12, 24), 2), 2, penalty, 0)[0]
        errors.append(clustering_error(truth, labels))
    assert np.median(errors) < 0.02


def test_dsc_does_not_even_out_a_large_and_a_small_body(scene):
    scenes = (scene(seed=seed) for seed in range(30))
    errors = [clustering_error(truth, dsc_motions(x, 2, "ridge", 0)[0]) for x, truth in scenes]
    assert np.mean(errors) < 0.015
