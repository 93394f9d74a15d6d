"""Spread evidence between regions that look alike: within frames, and along the flow."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter

from ipursuit.motion.masks._flow import CELL, lengths
from ipursuit.motion.masks._shots import Frame
from ipursuit.typing import FloatArray, IntArray

# The differences at which two regions begin to count as different things.
_UNLIKE_COLOUR, _UNLIKE_FLOW = 6.0, 0.3
# How firmly a region holds its own value, where a whole side shared with a like region is 1.
_LOYALTY = 0.1
_SWEEPS = 15


class RegionGraph:
    """The regions of a window of frames. Values on it have shape (n_frames, n_regions).

    `flows` has each frame's two flows for each region, in units of the objects' speed.
    """

    def __init__(self, frames: Sequence[Frame], flows: FloatArray) -> None:
        regions = [frame.regions for frame in frames]
        self.grid = regions[0].grid
        count = len(regions[0].area)
        self._onwards: list[sparse.csr_array] = []
        self._backwards: list[sparse.csr_array] = []
        edges = []
        for time, one in enumerate(regions):
            rows, columns = one.borders.row, one.borders.col
            shear = lengths(flows[time][:, rows] - flows[time][:, columns]).mean(axis=0)
            alike: FloatArray = _likeness(one.contrast) * _likeness(shear, _UNLIKE_FLOW)
            weights = one.borders.data / CELL * alike**2
            edges.append((weights, rows + time * count, columns + time * count))
        for time, (frame, following) in enumerate(pairwise(frames)):
            assert frame.overlaps is not None
            pixels, rows, columns = frame.overlaps.data, frame.overlaps.row, frame.overlaps.col
            alike = _likeness(
                lengths(frame.regions.colour[rows] - following.regions.colour[columns])
            )
            self._onwards.append(_averaging(pixels * alike, columns, rows, count))
            self._backwards.append(_averaging(pixels * alike, rows, columns, count))
            weights = pixels / (2 * CELL) * alike**2
            edges.append((weights, rows + time * count, columns + (time + 1) * count))
        weights, rows, columns = map(np.concatenate, zip(*edges, strict=True))
        size = len(frames) * count
        # Half of the edges are too weak to matter, and would take as long as the others.
        kept = weights > _LOYALTY / 20
        half = sparse.csr_array((weights[kept], (rows[kept], columns[kept])), (size, size))
        self._weights = half + half.T

    def smooth(self, values: FloatArray) -> FloatArray:
        """Average the values over each surface of one colour, a few regions and frames wide."""
        own = values.ravel().astype(np.float32)
        total, result = self._weights.sum(axis=1) + np.float32(_LOYALTY), own
        for _ in range(_SWEEPS):
            result = (self._weights @ result + _LOYALTY * own) / total
        return result.reshape(values.shape)

    def carry(
        self, values: FloatArray, memory: float, weights: FloatArray | float = 1
    ) -> FloatArray:
        """Average the values along each region's path. The weights fade by `memory` a frame."""
        own = np.stack(np.broadcast_arrays(values * weights, weights), axis=-1).astype(np.float32)
        past, future = own.copy(), own.copy()
        for time, step in enumerate(self._onwards):
            past[time + 1] += memory * (step @ past[time])
        for time, step in reversed(list(enumerate(self._backwards))):
            future[time] += memory * (step @ future[time + 1])
        sums = past + future - own
        return sums[..., 0] / (sums[..., 1] + 1e-6)

    def blur(self, values: FloatArray, cells: float, frames: float = 0) -> FloatArray:
        """Blur the values over the picture, whatever its colours."""
        pictures = values.reshape(-1, *self.grid)
        blurred = gaussian_filter(pictures, (frames, cells, cells), mode="nearest", truncate=3)
        return blurred.reshape(values.shape)


def _averaging(
    pixels: FloatArray, ends: IntArray, starts: IntArray, count: int
) -> sparse.csr_array:
    """Return the matrix that gives each region the mean of those that its pixels come from."""
    shares = pixels / (np.bincount(ends, pixels)[ends] + 1)
    return sparse.csr_array((shares.astype(np.float32), (ends, starts)), (count, count))


def _likeness(difference: FloatArray, unlike: float = _UNLIKE_COLOUR) -> FloatArray:
    return 1 / (1 + (difference / unlike) ** 2)
