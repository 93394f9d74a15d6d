"""Turn the belief in each region into a mask with the outline of what the frame shows."""

import cv2
import numpy as np

from ipursuit.motion.masks._flow import Image, pixel_grid
from ipursuit.motion.masks._palette import Palette
from ipursuit.motion.masks._shots import Frame
from ipursuit.motion.masks._superpixels import by_cell, cells_around, colours, from_cells
from ipursuit.typing import BoolArray, FloatArray

# Log odds for each unit of a cue. docs/video.md says on which clips they were chosen.
_WEIGHTS = {"regions": 4.6, "colour": 3.5, "changed": 2.8, "": -4.65}
# A pixel listens to the regions within about this many units of colour, and this many pixels.
_COLOUR_REACH, _REACH = 6.0, 5.0
_COLOUR_BIN = np.array([10, 8, 8], np.float32)
# The grey levels at which a change is half way to certain.
_CHANGE = 10
_LEAST_BELIEF = 0.1


def outline(frame: Frame, belief: FloatArray, change: Image) -> BoolArray:
    """Decide each pixel by the regions around, by its colour, and by its `change`.

    The last two find what is too thin for a region of its own, such as a leg.
    """
    lab = colours(frame.image)
    votes = _votes_of_regions(frame, lab, belief)
    cues = {
        "regions": votes,
        "colour": np.sqrt(Palette(lab / _COLOUR_BIN, np.ones_like(votes)).share(votes)),
        "changed": change / (change + np.float32(_CHANGE)),
    }
    odds = sum(_WEIGHTS[name] * cue for name, cue in cues.items()) + _WEIGHTS[""]
    return np.asarray((cv2.GaussianBlur(np.asarray(odds), (0, 0), 0.9) > 0) & (votes > 0))


def _votes_of_regions(frame: Frame, lab: FloatArray, belief: FloatArray) -> FloatArray:
    """Give each pixel the belief of the regions around that resemble it, or 0 far from any."""
    regions, shape = frame.regions, frame.grey.shape
    near = cells_around(*regions.grid)
    cells = np.flatnonzero(belief[near].max(axis=1) > _LEAST_BELIEF)
    pixels = by_cell(np.dstack([lab / _COLOUR_REACH, pixel_grid(*shape) / _REACH]))
    centres = np.hstack([regions.colour / _COLOUR_REACH, regions.place / _REACH])[near[cells]]
    closeness = pixels[cells] @ centres.swapaxes(1, 2) - (centres**2).sum(axis=2)[:, None] / 2
    weights = np.exp(closeness - closeness.max(axis=2, keepdims=True))
    votes = np.zeros(pixels.shape[:2], np.float32)
    votes[cells] = (weights * belief[near[cells]][:, None]).sum(axis=2) / weights.sum(axis=2)
    return from_cells(votes, *shape)
