"""The proximal step of the ℓ1 norm."""

import numpy as np

from ipursuit.typing import FloatArray


def soft_threshold(values: FloatArray, threshold: float | FloatArray) -> FloatArray:
    """Shrink each value towards zero by `threshold`, and no further than to zero."""
    clipped = np.clip(values, -threshold, threshold)
    return np.subtract(values, clipped, out=clipped)


def split_l1(iterate: FloatArray, threshold: float | FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return ADMM's scaled multiplier for an ℓ1 term, and the point to be projected next.

    The iterate is the sparse variable plus the multiplier, so one array carries both.
    """
    shrunk = soft_threshold(iterate, threshold)
    multiplier = iterate - shrunk
    shrunk -= multiplier
    return multiplier, shrunk
