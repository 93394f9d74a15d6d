"""Turn the belief in each region into a mask with the outline of what the frame shows."""

import cv2
import numpy as np

from ipursuit.motion.masks._flow import pixel_grid
from ipursuit.motion.masks._shots import Frame
from ipursuit.motion.masks._superpixels import by_cell, cells_around, colours, from_cells
from ipursuit.typing import BoolArray, FloatArray

# A pixel listens to the regions within about this many units of colour, and this many pixels.
_COLOUR_REACH, _REACH = 6.0, 5.0
_SMOOTHING = 1.0
_THRESHOLD = 0.45


def outline(frame: Frame, belief: FloatArray) -> BoolArray:
    """Give each pixel the belief of the regions around that resemble it, and decide."""
    regions, shape = frame.regions, frame.grey.shape
    near = cells_around(*regions.grid)
    cells = np.flatnonzero(belief[near].max(axis=1) > _THRESHOLD)
    pixels = by_cell(np.dstack([colours(frame.image) / _COLOUR_REACH, pixel_grid(*shape) / _REACH]))
    centres = np.hstack([regions.colour / _COLOUR_REACH, regions.place / _REACH])[near[cells]]
    closeness = pixels[cells] @ centres.swapaxes(1, 2) - (centres**2).sum(axis=2)[:, None] / 2
    weights = np.exp(closeness - closeness.max(axis=2, keepdims=True))
    votes = by_cell(belief[regions.of_pixel][..., None])[..., 0].astype(np.float32)
    votes[cells] = (weights * belief[near[cells]][:, None]).sum(axis=2) / weights.sum(axis=2)
    return np.asarray(cv2.GaussianBlur(from_cells(votes, *shape), (0, 0), _SMOOTHING) > _THRESHOLD)
