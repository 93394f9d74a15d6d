"""Decide which values stand for black and white, and scale them to eight bits."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# The share of an image's brightest pixels that may be faults of the sensor.
_HOT_SHARE = 0.002
_SENSOR_BITS = (8, 10, 12, 14, 16)


class GreyRange(NamedTuple):
    """The values that stand for black and for white."""

    black: float
    white: float

    def to_bytes(self, values: NDArray[Any]) -> NDArray[np.uint8]:
        """Scale `values` so that black is 0 and white is 255."""
        scaled = values.astype(np.result_type(values.dtype, np.float32))
        scaled -= self.black
        scaled *= 255 / (self.white - self.black)
        return np.rint(scaled.clip(0, 255, out=scaled), out=scaled).astype(np.uint8)


def grey_range(images: Iterable[NDArray[Any]]) -> GreyRange:
    """Return one range for all `images`, whose values are finite."""
    low = high = bright = 0.0
    is_float, factors = False, [257, 256]
    for image in images:
        low, high = min(low, float(image.min())), max(high, float(image.max()))
        is_float |= image.dtype.kind == "f"
        if image.dtype.kind in "iu" and image.itemsize > 1:
            bright = max(bright, float(np.quantile(image, 1 - _HOT_SHARE, method="lower")))
            factors = [factor for factor in factors if not (image % factor).any()]
    if low < 0:
        return GreyRange(low, max(high, low + float(np.finfo(np.float32).eps)))
    if is_float and high < 2:
        # Rows of unit length would keep only a few grey levels on a scale from 0 to 1.
        return GreyRange(0, high if 0 < high < 0.25 or high > 1 else 1)
    if is_float or not 255 < high < 2**16:
        return GreyRange(0, max(high, 255))
    if factors:  # Eight bits, widened.
        return GreyRange(0, 255 * factors[0])
    # Cameras store 10, 12 or 14 bits in a 16-bit file.
    return GreyRange(0, next(2**bits - 1 for bits in _SENSOR_BITS if (bright or high) < 2**bits))
