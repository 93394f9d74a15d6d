"""How well one rigid body under a perspective camera explains a group of tracks.

In each window the group gets a projective reconstruction: a point is its position in the first
frame and a depth, and each later frame has a 3 × 4 camera. Unlike a flat, this fits a whole
street seen from a moving car, so nothing is gained by cutting the background in two.
"""

import numpy as np

from ipursuit.typing import BoolArray, FloatArray

_TAIL = 3  # degrees of freedom of Student's t
_CAMERA_COST = 5.5  # a camera's 11 parameters absorb the errors of this many points
_N_EPIPOLAR_ROUNDS = 3
_N_CAMERA_ROUNDS = 3
_MIN_ERROR = 1e-8
_TINY = 1e-12


def reprojection_scores(positions: FloatArray, filled: BoolArray) -> FloatArray:
    """Return the log-likelihood of each slot's reprojection errors, up to a constant.

    The arguments are as in `Windows`. Each point has a noise level of its own, so nothing is
    gained by parting well-tracked points from poor ones.
    """
    counts = filled.sum(axis=1, keepdims=True)
    mask = filled[:, None, None] / counts[:, None, None]
    centered = positions - (positions * mask).sum(axis=3, keepdims=True)
    spread = (np.square(centered) * mask).sum(axis=(2, 3)).mean(axis=1, keepdims=True) + _TINY
    centered *= filled[:, None, None] / np.sqrt(spread)[:, None, None]

    first, later = _homogeneous(centered[:, 0]), centered[:, 1:]
    depths, weights = _two_view_depths(first, _homogeneous(later[:, -1]), filled)
    dof = 2 * positions.shape[1] - 3
    for _ in range(_N_CAMERA_ROUNDS):
        depths, errors = _adjust(first, later, depths, weights)
        weights = _reweigh(errors, weights, filled, dof)

    # Errors on points that the fit had not seen would be larger by about this factor.
    optimism = counts / np.maximum(counts - _CAMERA_COST, 1)
    return -0.5 * dof * np.log(errors * spread * optimism**2 + _MIN_ERROR)


def _two_view_depths(
    first: FloatArray, last: FloatArray, filled: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Return projective depths from a robust fundamental matrix, and the weights of its fit."""
    products = (last[:, :, None] * first[:, None]).reshape(len(first), 9, -1)
    weights: FloatArray = filled.astype(np.float64)
    slopes = np.ones(filled.shape)
    for _ in range(_N_EPIPOLAR_ROUNDS):
        entries = np.linalg.eigh((products * (weights / slopes)[:, None]) @ products.mT)[1][..., 0]
        matrix = entries.reshape(-1, 3, 3)
        slopes = _energy(matrix[:, :2] @ first) + _energy(matrix.mT[:, :2] @ last) + 1e-6
        errors = np.square(entries[:, None] @ products)[:, 0] / slopes
        weights = _reweigh(errors, weights, filled, 1)
    epipole = np.linalg.svd(matrix)[0][..., 2:]
    on_plane = np.cross(epipole, matrix, axis=1) @ first
    miss = on_plane[:, :2] - last[:, :2] * on_plane[:, 2:]
    parallax = epipole[:, :2] - last[:, :2] * epipole[:, 2:]
    return -(miss * parallax).sum(axis=1) / (_energy(parallax) + 1e-3), weights


def _adjust(
    first: FloatArray, later: FloatArray, depths: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Fit the cameras to the depths, then the depths to the cameras. Also return squared errors."""
    n_windows, n_later, _, n_slots = later.shape
    weights = weights / weights.sum(axis=1, keepdims=True)
    points = np.concatenate([first, depths[:, None]], axis=1)
    gram = (points * weights[:, None]) @ points.mT
    ridge = _TINY * np.trace(gram, axis1=1, axis2=2)[:, None, None] * np.eye(4)
    # The whitening is triangular, so the last coordinate is still the only one with depth in it.
    points = np.linalg.inv(np.linalg.cholesky(gram + ridge)) @ points

    # With white points, a camera's first two rows follow from its third, which is an eigenvector.
    outer = ((points * weights[:, None])[:, :, None] * points[:, None]).reshape(-1, 1, 16, n_slots)
    linear = (later @ outer.mT).reshape(n_windows, n_later, 2, 4, 4)
    quadratic = (_energy(later) @ outer[:, 0].mT).reshape(n_windows, n_later, 4, 4)
    third_row = np.linalg.eigh(quadratic - (linear @ linear).sum(axis=2))[1][:, :, None, :, 0]
    cameras = np.concatenate([(linear @ third_row[..., None])[..., 0], third_row], axis=2)

    images = cameras @ points[:, None]
    scale = 1 / np.maximum(np.abs(images[:, :, 2:]), 0.2)
    miss = (images[:, :, :2] - later * images[:, :, 2:]) * scale
    parallax = (cameras[:, :, :2, 3:] - later * cameras[:, :, 2:, 3:]) * scale
    miss, parallax = (part.reshape(n_windows, -1, n_slots) for part in (miss, parallax))
    step = -np.einsum("wij,wij->wj", miss, parallax) / (_energy(parallax) + _TINY**2)
    return points[:, 3] + step, _energy(miss + step[:, None] * parallax)


def _reweigh(errors: FloatArray, weights: FloatArray, filled: BoolArray, dof: int) -> FloatArray:
    """Return the weights after one step of a fit of Student's t in each window."""
    total = dof * weights.sum(axis=1, keepdims=True)
    variance = (weights * errors).sum(axis=1, keepdims=True) / total + _TINY**2
    return filled * (_TAIL + dof) / (_TAIL + errors / variance)


def _homogeneous(points: FloatArray) -> FloatArray:
    return np.concatenate([points, np.ones_like(points[:, :1])], axis=1)


def _energy(vectors: FloatArray) -> FloatArray:
    return np.einsum("...ij,...ij->...j", vectors, vectors)
