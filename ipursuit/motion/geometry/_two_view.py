"""Affine maps, homographies and fundamental matrices through random samples of two frames.

Each function takes the points seen in both frames, as homogeneous rows, fits one model to each
row of `samples`, and returns every point's squared error under each, (n_points, n_models).
The points must be in general position, as any noise leaves them.
"""

import numpy as np

from ipursuit.typing import FloatArray, IntArray

_TINY = np.float32(1e-30)


def affine_errors(before: FloatArray, after: FloatArray, samples: IntArray) -> FloatArray:
    """Transfer errors of the affine maps through three points each."""
    corners = samples[:, :3]
    maps = np.linalg.solve(before[corners], after[corners, :2])
    errors = np.zeros((len(before), len(samples)), dtype=np.float32)
    for axis in (0, 1):
        coefficients = np.column_stack([maps[..., axis], -np.ones(len(maps))])
        errors += _squared(np.column_stack([before, after[:, axis]]), coefficients)
    return errors


def homography_errors(before: FloatArray, after: FloatArray, samples: IntArray) -> FloatArray:
    """Transfer errors of the homographies through four points each."""
    zeros = np.zeros_like(before)
    along_x = np.hstack([before, zeros, -after[:, :1] * before])
    along_y = np.hstack([zeros, before, -after[:, 1:2] * before])
    corners = samples[:, :4]
    maps = _null_vectors(np.concatenate([along_x[corners], along_y[corners]], axis=1))
    errors = _squared(along_x, maps)
    errors += _squared(along_y, maps)
    errors /= _squared(before, maps[:, 6:]) + _TINY
    return errors


def epipolar_errors(before: FloatArray, after: FloatArray, samples: IntArray) -> FloatArray:
    """Sampson errors of the fundamental matrices through eight points each."""
    products = (after[:, :, None] * before[:, None, :]).reshape(-1, 9)
    matrices = _null_vectors(products[samples[:, :8]]).reshape(-1, 3, 3)
    slopes = _squared(before, matrices[:, 0]) + _TINY
    slopes += _squared(before, matrices[:, 1])
    slopes += _squared(after, matrices[:, :, 0])
    slopes += _squared(after, matrices[:, :, 1])
    errors = _squared(products, matrices.reshape(-1, 9))
    errors /= slopes
    return errors


def _squared(rows: FloatArray, coefficients: FloatArray) -> FloatArray:
    values = rows.astype(np.float32) @ coefficients.astype(np.float32).T
    return np.square(values, out=values)


def _null_vectors(systems: FloatArray) -> FloatArray:
    """Return a unit solution of each homogeneous system of 8 equations in 9 unknowns."""
    vectors = np.ones((len(systems), 9))
    vectors[:, :8] = np.linalg.solve(systems[..., :8], -systems[..., 8:])[..., 0]
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
