import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import subspace_angles, svdvals

from ipursuit_datasets import make_faces, make_scene, make_subspaces


def test_subspaces_have_their_dimensions_and_intersection():
    X, y, bases = make_subspaces(
        3, [4, 5, 9], 30, [20, 30, 40], intersection_dim=2, return_bases=True, random_state=0
    )
    assert np.bincount(y).tolist() == [20, 30, 40]
    assert [np.linalg.matrix_rank(X[y == k]) for k in range(3)] == [4, 5, 9]
    assert np.linalg.matrix_rank(X) == 2 + 2 + 3 + 7
    assert (subspace_angles(bases[0], bases[2]) < 1e-7).sum() == 2
    assert_allclose(np.linalg.norm(X[y == 1] @ bases[1], axis=1), 1)


def test_noise_is_the_ratio_of_frobenius_norms():
    clean, noisy = (make_subspaces(noise=noise, random_state=1)[0] for noise in (0, 0.2))
    assert np.linalg.norm(noisy - clean) / np.linalg.norm(clean) == pytest.approx(0.2)


def test_less_spread_is_more_coherent():
    clouds = (make_subspaces(1, spread=spread, random_state=0)[0] for spread in (0.1, 1, None))
    tight, loose, uniform = (np.linalg.norm(X.mean(axis=0)) for X in clouds)
    assert 1 > tight > 0.99 > loose > 0.3 > uniform


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (make_subspaces, {"subspace_dim": 31}),
        (make_subspaces, {"intersection_dim": 5}),
        (make_subspaces, {"n_per_subspace": [1, 2]}),
        (make_subspaces, {"noise": np.nan}),
        (make_faces, {"n_people": 0}),
        (make_scene, {"n_motions": 4}),
        (make_scene, {"n_frames": 1}),
    ],
)
def test_bad_parameters_are_named(make, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        make(**options)


def test_a_seed_fixes_the_faces(faces):
    assert_array_equal(make_faces(3, 4).images, faces.images)
    assert (make_faces(1, 4, random_state=1).images != faces.images[:4]).mean() > 0.5


def test_each_person_lies_near_a_subspace_of_their_own():
    images = make_faces(3, 24).images.reshape(3, 24, -1).astype(float)
    images /= np.linalg.norm(images, axis=2, keepdims=True)
    basis = np.linalg.svd(images[0, ::2], full_matrices=False)[2][:9]
    held_out = images[:, 1::2]
    own, *others = np.linalg.norm(held_out - held_out @ basis.T @ basis, axis=2).mean(axis=1)
    assert 0.01 < own < min(others) / 2


def epipolar_misfit(tracks):
    """Zero if one fundamental matrix relates the first frame to the last."""
    ends = tracks[~np.isnan(tracks).any(axis=(1, 2))][:, [0, -1]] / 300 - 1
    first, last = np.dstack([ends, np.ones((len(ends), 2))]).swapaxes(0, 1)
    return svdvals(np.einsum("pi,pj->pij", first, last).reshape(-1, 9))[-1]


def test_each_motion_of_the_scene_is_rigid_and_no_two_are_one():
    scene = make_scene(n_frames=6, noise=0)
    for name in ("background", "bus", "car"):
        assert (scene.labels == name).sum() > 40
        assert epipolar_misfit(scene.tracks[scene.labels == name]) < 1e-4
        assert epipolar_misfit(scene.tracks[scene.labels != name]) > 1e-2
    assert 0 < np.isnan(scene.tracks).mean() < 0.1
    assert [picture.shape for picture in scene.pictures] == [(400, 640, 3)] * 6


def test_the_tracks_lie_on_what_the_pictures_show():
    scene, empty = (make_scene(n_motions, n_frames=2) for n_motions in (3, 1))
    assert set(empty.labels) == {"background"}
    x, y = np.rint(scene.tracks[scene.labels != "background", 1]).astype(int).T
    assert (scene.pictures[1][y, x] != empty.pictures[1][y, x]).any(axis=1).mean() > 0.95
