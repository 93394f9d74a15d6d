"""The two scores of the DAVIS benchmark (Perazzi et al. 2016), for the mask of one frame."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ipursuit.typing import BoolArray, IntArray

# Of the frame's diagonal.
_TOLERANCE = 0.008


def mask_overlap(truth: ArrayLike, found: ArrayLike) -> float:
    """Return J, the intersection of two masks over their union. It is 1 if both are empty.

    Parameters
    ----------
    truth, found : array-like of shape (height, width)
        Every pixel that is not 0 is an object.

    Examples
    --------
    >>> mask_overlap([[1, 1, 1, 0]], [[0, 2, 2, 2]])
    0.5
    """
    first, second = _as_masks(truth, found)
    union = np.count_nonzero(first | second)
    return float(np.count_nonzero(first & second) / union) if union else 1.0


def boundary_f(truth: ArrayLike, found: ArrayLike) -> float:
    """Return F, the harmonic mean of the shares of each outline that lie near the other.

    Near is within 0.8% of the frame's diagonal. F is 1 if neither mask has an outline.

    Parameters
    ----------
    truth, found : array-like of shape (height, width)
        Every pixel that is not 0 is an object.

    Examples
    --------
    >>> boundary_f([[0, 1, 1, 1, 1, 1, 1]], [[0, 0, 1, 1, 1, 0, 0]])
    0.6666666666666666
    """
    masks = _as_masks(truth, found)
    first, second = map(_outline, masks)
    if not len(first) or not len(second):
        return float(len(first) == len(second))
    reach = math.ceil(_TOLERANCE * math.hypot(*masks[0].shape)) + 1e-6
    recall, precision = (
        np.isfinite(KDTree(other).query(one, distance_upper_bound=reach)[0]).mean()
        for one, other in ((first, second), (second, first))
    )
    return float(2 * precision * recall / (precision + recall)) if recall else 0.0


def _as_masks(truth: ArrayLike, found: ArrayLike) -> tuple[BoolArray, BoolArray]:
    first, second = np.asarray(truth, bool), np.asarray(found, bool)
    if first.ndim != 2 or first.shape != second.shape:
        raise ValueError(
            f"Both masks must have one shape (height, width); got {first.shape} and {second.shape}."
        )
    return first, second


def _outline(mask: BoolArray) -> IntArray:
    """List the pixels that differ from the next one to the right, below, or between those."""
    padded = np.pad(mask, (0, 1), "edge")
    differs = (mask != padded[:-1, 1:]) | (mask != padded[1:, :-1]) | (mask != padded[1:, 1:])
    return np.column_stack(np.divmod(np.flatnonzero(differs), mask.shape[1]))
