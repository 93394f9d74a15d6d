"""Draw masks on a picture."""

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from ipursuit_apps.reports.common._page import colour_of

MASK_COLOURS = np.array(
    [(0, 0, 0), *(ImageColor.getrgb(colour_of(n)) for n in range(1, 256))], "u1"
)


def tinted(picture: NDArray[np.uint8], mask: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return the RGB picture with each object half in its colour, and its outline wholly."""
    result, marked, rim = picture.copy(), mask > 0, max(1, round(max(mask.shape) / 500))
    padded = np.pad(mask, rim, "edge")
    above, below = padded[: -2 * rim, rim:-rim], padded[2 * rim :, rim:-rim]
    left, right = padded[rim:-rim, : -2 * rim], padded[rim:-rim, 2 * rim :]
    on_rim = ((above != below) | (left != right))[marked, None]
    colours = MASK_COLOURS[mask[marked]]
    result[marked] = np.where(on_rim, colours, picture[marked] // 2 + colours // 2)
    return result
