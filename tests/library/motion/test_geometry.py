import numpy as np
import pytest
from scipy.stats import multivariate_t

from ipursuit.motion.geometry._rigidity import reprojection_scores
from ipursuit.motion.geometry._two_view import affine_errors, epipolar_errors, homography_errors
from ipursuit.motion.grouping._mixture import MotionMixture
from ipursuit.motion.tracks._arrays import normalize_tracks
from ipursuit.motion.tracks._windows import Windows

FRAMES = np.array([[0, 5, 10, 15, 20]])


def homogeneous(points):
    return np.insert(points, 2, 1, axis=1)


@pytest.mark.parametrize(("model", "tilt"), [(affine_errors, 0), (homography_errors, 0.2)])
def test_transfer_errors_are_squared_distances(model, tilt):
    before = homogeneous(np.random.default_rng(0).uniform(-1, 1, (20, 2)))
    after = before @ np.array([[1.1, 0.2, 0.3], [-0.1, 0.9, 0.5], [tilt, 0, 1]]).T
    after /= after[:, 2:]
    after[-1] += [0.3, 0.4, 0]
    errors = model(before, after, np.arange(8)[None])[:, 0]
    np.testing.assert_allclose(errors, [0] * 19 + [0.25], atol=1e-5)


def test_a_fundamental_matrix_fits_its_own_body_alone(scene):
    tracks, truth = scene(noise=0)
    tracks = normalize_tracks(tracks)
    errors = epipolar_errors(homogeneous(tracks[:, 0]), homogeneous(tracks[:, 9]), np.c_[:8].T)
    assert errors[truth == 0].max() < 1e-10 < 1e-5 < np.median(errors[truth == 1])


def test_a_rigid_body_is_reconstructed_down_to_the_noise(scene):
    def typical_error(sizes):
        windows = Windows.cut(scene(sizes, noise=0.1)[0], FRAMES)
        # Ten coordinates less three for the point leave seven degrees of freedom.
        squared = np.exp(reprojection_scores(windows.positions, windows.filled) / -3.5)
        return np.sqrt(np.median(squared) / 7)

    assert 0.08 < typical_error((150,)) < 0.2
    assert typical_error((60, 60, 60)) > 0.5


def test_the_mixture_scores_a_track_as_if_it_had_been_left_out():
    tracks = np.random.default_rng(0).normal(size=(400, 5, 2))
    mixture = MotionMixture(Windows.cut(tracks, np.c_[:5].T))
    scores = mixture.fit(np.zeros(400, dtype=int), 1, n_rounds=1).log_likelihoods[:20, 0]
    rows = tracks.reshape(400, -1)
    others = [np.delete(rows, index, axis=0) for index in range(20)]
    expected = [
        multivariate_t(rest.mean(axis=0), np.cov(rest.T, bias=True), df=4).logpdf(row)
        for row, rest in zip(rows, others, strict=False)
    ]
    # The noise floor accounts for 0.03. Leaving the track in would give several times as much.
    assert np.ptp(scores - expected) < 0.05
