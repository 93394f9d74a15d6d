import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from ipursuit import MotionSegmenter, clustering_error


def error(tracks, truth):
    return clustering_error(truth, MotionSegmenter(len(set(truth))).fit_predict(tracks))


@pytest.mark.parametrize("sizes", [(120, 50), (120, 50, 40), (150, 40, 30, 30, 30), (400, 15)])
@pytest.mark.parametrize("noise", [0, 0.5])
def test_rigid_bodies_come_apart(scene, sizes, noise):
    assert error(*scene(sizes, noise=noise)) < 0.01


@pytest.mark.parametrize("sizes", [(120,), (90, 40), (90, 40, 30), (90, 30, 30, 30, 30, 30)])
def test_auto_finds_the_count(scene, sizes):
    tracks, truth = scene(sizes)
    model = MotionSegmenter("auto").fit(tracks)
    assert model.n_clusters_ == len(sizes) == max(model.count_scores_, key=model.count_scores_.get)
    assert clustering_error(truth, model.labels_) == 0
    assert model.set_params(n_clusters=1).fit(tracks).count_scores_ is None


@pytest.mark.slow
def test_a_runner_up_is_named_while_a_body_fades_into_the_noise():
    rng = np.random.default_rng(0)
    still = rng.uniform(0, 500, (130, 1, 2))
    still[100:] /= 3
    still = still + rng.normal(0, 0.3, (130, 10, 2))
    fall = (np.arange(130) >= 100)[:, None, None] * np.c_[:10] ** 2 * [0, 1]
    models = [MotionSegmenter("auto").fit(still + pull * fall) for pull in np.geomspace(1, 1e-3, 7)]
    verdicts = [(model.n_clusters_, model.runner_up_) for model in models]
    assert verdicts[0] == (2, None)
    assert verdicts[-1][0] == 1
    assert {(2, 1), (1, 2)} & set(verdicts)


@pytest.mark.parametrize("noise", [0, 0.3])
def test_a_scene_in_which_nothing_moves_is_one_motion(noise):
    rng = np.random.default_rng(0)
    tracks = rng.uniform(0, 500, (80, 1, 2)) + rng.normal(0, noise, (80, 12, 2))
    assert MotionSegmenter("auto").fit(tracks).n_clusters_ == 1


@pytest.mark.parametrize("noise", [0, 0.5])
def test_a_square_that_slides_over_an_exactly_still_grid(noise):
    grid = np.mgrid[:300:25, :300:25].reshape(2, -1, 1).transpose(1, 2, 0) + np.zeros((12, 2))
    square = grid[:40] / 5 + np.arange(12)[:, None] * [4, 0]
    square += np.random.default_rng(0).normal(0, noise, square.shape)
    assert error(np.vstack([grid, square]), np.repeat([0, 1], [len(grid), 40])) == 0


def test_motions_that_overlap_in_the_image():
    start, time = np.random.default_rng(0).uniform(0, 500, (100, 1, 2)), np.c_[:10]
    tracks = np.vstack([start[:60] + time * [4, 0], start[60:] + time**2 * [0, 1]])
    assert error(tracks, np.repeat([0, 1], [60, 40])) == 0


@pytest.mark.slow
def test_order_units_and_origin_change_nothing(scene, cut):
    tracks = cut(scene((60, 30), noise=2)[0], 8, 24)
    # One motion too many leaves the split to chance, so any dependence would show.
    model = MotionSegmenter(3).fit(tracks)
    order = np.random.default_rng(1).permutation(len(tracks))
    for scale, shift in [(1, 0), ([1 / 320, 1 / 240], -1), (1e150, 0), (1, 1e6)]:
        other = MotionSegmenter(3).fit(tracks[order] * scale + shift)
        assert other.labels_.tolist() == model.labels_[order].tolist()
        np.testing.assert_allclose(other.confidence_, model.confidence_[order], atol=1e-4)


def test_broken_tracks(scene, cut):
    tracks, truth = scene((150, 60, 50))
    assert error(cut(tracks, 8, 24), truth) < 0.02


@pytest.mark.parametrize("missing", [0.3, 0.6])
def test_flickering_tracks(scene, missing):
    tracks, truth = scene()
    tracks[np.random.default_rng(0).random(tracks.shape[:2]) < missing] = np.nan
    assert error(tracks, truth) < 0.02


def test_short_tracks_are_placed_and_shorter_ones_left_out(scene):
    tracks, truth = scene()
    tracks[[0, -1], 3:] = tracks[[1, -2], 2:] = tracks[2] = np.nan
    model = MotionSegmenter().fit(tracks)
    truth[[1, 2, -2]] = -1
    assert model.labels_.tolist() == truth.tolist()
    assert not model.confidence_[truth < 0].any()


def test_two_frames_are_enough(scene):
    tracks, truth = scene()
    assert error(tracks[:, [0, 8]], truth) < 0.02


def with_false_tracks(scene, kind, seed):
    tracks, truth = scene((150, 50), seed=seed)
    rng = np.random.default_rng(seed)
    jumping = rng.uniform(0, 500, (20, 24, 2))
    walk = rng.normal(0, 2, jumping.shape).cumsum(axis=1)
    false = {
        "drifting": tracks[::10] + walk,
        "wandering": jumping[:, :1] + walk,
        "jumping": jumping,
    }
    return np.vstack([tracks, false[kind]]), truth


@pytest.mark.parametrize("kind", ["drifting", "wandering", "jumping"])
def test_false_tracks_are_doubted_or_set_aside_and_take_no_cluster(scene, kind):
    draws = [with_false_tracks(scene, kind, seed) for seed in range(3)]
    assert np.median([MotionSegmenter("auto").fit(draw[0]).n_clusters_ for draw in draws]) == 2

    tracks, truth = draws[0]
    model = MotionSegmenter(2).fit(tracks)
    assert clustering_error(truth, model.labels_[:200]) == 0
    assert model.confidence_[200:].max() < 0.5 < np.quantile(model.confidence_[:200], 0.05)
    assert model.labels_.min() == 0

    labels = MotionSegmenter(2, outliers=True).fit_predict(tracks)
    assert labels[200:].max() == -1
    assert np.mean(labels[:200] == truth) >= 0.98


def test_one_track_far_outside_the_image_does_not_blur_the_rest(scene):
    tracks, truth = scene()
    tracks[0, 10:] = 1e9
    assert error(tracks, truth) < 0.01


def test_heavy_noise_does_not_make_a_few_points_pass_for_a_motion(scene):
    assert error(*scene((60, 30), noise=2)) < 0.05


@pytest.mark.slow
def test_a_long_video_with_a_body_that_comes_and_one_that_goes(scene, cut):
    tracks, truth = scene((400, 200, 200), n_frames=90, noise=0.1)
    tracks = cut(tracks, 8, 12)
    tracks[truth == 1, 60:] = tracks[truth == 2, :40] = np.nan
    labels = MotionSegmenter(3).fit_predict(tracks)
    judged = np.isfinite(tracks[..., 0]).sum(axis=1) >= 3
    assert clustering_error(truth[judged], labels[judged]) < 0.03


def test_shots_with_no_track_in_common(scene):
    (first, truth), (second, _) = scene(), scene(seed=3)
    tracks = np.full((340, 50, 2), np.nan)
    tracks[:170, :24], tracks[170:, 26:] = first, second
    assert error(tracks, np.tile(truth, 2)) == 0


def test_tracks_beyond_the_sample_are_placed(scene, monkeypatch):
    monkeypatch.setattr("ipursuit.motion.grouping._clip._SAMPLE_SIZE", 300)
    assert error(*scene((3500, 1000, 500))) < 0.002


def test_it_is_a_well_behaved_estimator(scene):
    tracks = scene((40, 20))[0]
    tracks.flags.writeable = False
    model = MotionSegmenter(2, random_state=5)
    restored = pickle.loads(pickle.dumps(clone(model).fit(tracks)))
    assert restored.confidence_.tolist() == model.fit(tracks.tolist()).confidence_.tolist()


@pytest.mark.parametrize("n_tracks", [1, 2, 3, 9])
def test_a_handful_of_tracks(scene, n_tracks):
    tracks = scene()[0][:n_tracks]
    assert MotionSegmenter("auto").fit_predict(tracks).tolist() == [0] * n_tracks
    assert len(set(MotionSegmenter(min(n_tracks, 2)).fit_predict(tracks))) == min(n_tracks, 2)


def test_copies_share_a_label_and_too_few_distinct_tracks_warn(scene):
    tracks, truth = scene((40, 20))
    assert error(np.tile(tracks, (8, 1, 1)), np.tile(truth, 8)) == 0
    with pytest.warns(ConvergenceWarning, match="Only 1 of n_clusters=2"):
        assert not MotionSegmenter(2).fit_predict(np.ones((20, 5, 2))).any()


@pytest.mark.parametrize(
    ("tracks", "n_clusters", "message"),
    [
        (np.ones((9, 8)), 2, r"shape \(9, 8\)"),
        (np.ones((9, 1, 2)), 2, "at least 2 frames"),
        (np.full((9, 4, 2), np.inf), 2, "Track 0 is infinite"),
        (np.full((9, 4, 2), np.nan), 2, "Every coordinate"),
        (np.full((9, 4, 2), "x"), 2, "must be numbers"),
        (np.ones((9, 4, 2)) * [[1], [1], [np.nan], [np.nan]], 2, "No track is seen in 3 frames"),
        (np.ones((9, 4, 2)), 10, "more than n_samples"),
        (np.ones((9, 4, 2)), 0, "positive integer"),
    ],
)
def test_bad_input_is_refused(tracks, n_clusters, message):
    with pytest.raises(ValueError, match=message):
        MotionSegmenter(n_clusters).fit(tracks)
