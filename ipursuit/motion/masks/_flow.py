"""Bring frames to the working size, and find the dense flow between them."""

from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import BoolArray, FloatArray

Image = NDArray[np.uint8]

CELL = 8
"""Pixels along a superpixel. All lengths in this package are pixels of the working size."""

# More pixels would find smaller objects, and take longer in proportion.
_WORKING_AREA = 432 * 240
_MIN_CELLS = 4
# The correlation of fine detail, after warping, below which two frames show different scenes.
_SAME_SHOT = 0.46
# Detail of less than this variance, in grey levels, may be noise and is no sign of a cut.
_GRAIN = 0.5
# Grey levels by which compression may change a small patch of a frame that is repeated.
_REPEAT = 6
# OpenCV takes None for an argument that is left out, though its type stubs do not say so.
_NO_ARRAY: Any = None


def working_size(width: int, height: int) -> tuple[int, int]:
    """Return the size at which frames are analysed: whole cells, and not larger than needed."""
    scale = min(1, (_WORKING_AREA / (width * height)) ** 0.5) / CELL
    across, down = (max(_MIN_CELLS, round(side * scale)) for side in (width, height))
    return CELL * across, CELL * down


def flow_between(first: Image, second: Image) -> FloatArray:
    """Return how far each pixel of the grey image `first` moves, of shape (height, width, 2)."""
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    # The preset stops at half the resolution, where limbs are lost.
    search.setFinestScale(0)
    search.setPatchStride(4)
    search.setGradientDescentIterations(16)
    return np.asarray(search.calc(first, second, _NO_ARRAY), np.float32)


def is_repeat(first: Image, second: Image) -> bool:
    """Tell whether two images differ nowhere by more than compression would make them."""
    return bool(cv2.blur(cv2.absdiff(first, second), (3, 3)).max() <= _REPEAT)


def is_cut(first: Image, second: Image, forward: FloatArray, backward: FloatArray) -> bool:
    """Tell whether even the best flow leaves the fine detail of two grey images unlike."""
    pair = [image.astype(np.float32) for image in (first, warped(second, forward))]
    a, b = (cv2.GaussianBlur(x, (0, 0), 1) - cv2.blur(x, (CELL + 1, CELL + 1)) for x in pair)
    # A flow finds some match in any picture, but between two scenes it does not lead back.
    returns = 1 / (1 + (lengths(forward + warped(backward, forward)) / 2) ** 4)
    shared = np.mean(a * b * (1 + returns) / 2) + _GRAIN
    return bool(shared < _SAME_SHOT * (np.sqrt(np.mean(a * a) * np.mean(b * b)) + _GRAIN))


@lru_cache(maxsize=2)
def pixel_grid(height: int, width: int) -> FloatArray:
    """Return each pixel's x and y."""
    return np.dstack(np.meshgrid(np.arange(width), np.arange(height))).astype(np.float32)


def sample(image: NDArray[Any], places: FloatArray, exact: bool = False) -> NDArray[Any]:
    """Read `image` at a 2-D array of `places`: by interpolation, or the nearest pixel's value."""
    how = cv2.INTER_NEAREST if exact else cv2.INTER_LINEAR
    return np.asarray(cv2.remap(image, places, _NO_ARRAY, how, borderMode=cv2.BORDER_REPLICATE))


def warped(image: NDArray[Any], flow: FloatArray, exact: bool = False) -> NDArray[Any]:
    """Return what `image` shows at the end of each pixel's `flow`."""
    return sample(image, pixel_grid(*flow.shape[:2]) + flow, exact)


def inside(places: FloatArray, shape: tuple[int, ...]) -> BoolArray:
    """Tell which `places` lie in an image of this `shape`."""
    x, y = places[..., 0], places[..., 1]
    return (x >= 0) & (y >= 0) & (x <= shape[1] - 1) & (y <= shape[0] - 1)


def lengths(vectors: FloatArray) -> FloatArray:
    """Return the norms along the last axis, which `np.linalg.norm` takes far longer for."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))
