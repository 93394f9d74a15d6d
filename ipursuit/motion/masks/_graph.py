"""Spread evidence between regions that look alike: within frames, and along the flow."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter
from scipy.sparse.csgraph import dijkstra

from ipursuit.motion.masks._flow import CELL, lengths
from ipursuit.motion.masks._shots import Frame
from ipursuit.motion.masks._superpixels import Regions, cells_from_edge
from ipursuit.typing import FloatArray

# The difference in colour at which two regions begin to count as different things.
_UNLIKE = 6.0
# How firmly a region holds its own value, where a whole side shared with a like region is 1.
_LOYALTY = 0.1
_SWEEPS = 15


class RegionGraph:
    """The regions of a window of frames. Values on it have shape (n_frames, n_regions)."""

    def __init__(self, frames: Sequence[Frame]) -> None:
        regions = [frame.regions for frame in frames]
        self.grid = regions[0].grid
        count = len(regions[0].area)
        self._steps: list[sparse.csr_array] = []
        edges = []
        for time, one in enumerate(regions):
            weights = one.borders.data / CELL * _likeness(one.contrast) ** 2
            edges.append((weights, one.borders.row + time * count, one.borders.col + time * count))
        for time, (frame, following) in enumerate(pairwise(frames)):
            assert frame.overlaps is not None
            pixels, rows, columns = frame.overlaps.data, frame.overlaps.row, frame.overlaps.col
            alike = _likeness(
                lengths(frame.regions.colour[rows] - following.regions.colour[columns])
            )
            self._steps.append(sparse.csr_array((pixels * alike, (rows, columns)), (count, count)))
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

    def carry(self, values: FloatArray, weights: FloatArray, memory: float) -> FloatArray:
        """Average the values along each region's path. The weights fade by `memory` a frame."""
        own = np.stack(np.broadcast_arrays(values * weights, weights), axis=-1).astype(np.float32)
        past, future = own.copy(), own.copy()
        for time, step in enumerate(self._steps):
            past[time + 1] += memory * (step.T @ past[time]) / (step.sum(axis=0)[:, None] + 1)
        for time, step in reversed(list(enumerate(self._steps))):
            future[time] += memory * (step @ future[time + 1]) / (step.sum(axis=1)[:, None] + 1)
        sums = past + future - own
        return sums[..., 0] / (sums[..., 1] + 1e-6)

    def blur(self, values: FloatArray, cells: float, frames: float = 0) -> FloatArray:
        """Blur the values over the picture, whatever its colours."""
        pictures = values.reshape(-1, *self.grid)
        blurred = gaussian_filter(pictures, (frames, cells, cells), mode="nearest", truncate=3)
        return blurred.reshape(values.shape)


def _likeness(contrast: FloatArray) -> FloatArray:
    return 1 / (1 + (contrast / _UNLIKE) ** 2)


def enclosure(regions: Regions) -> FloatArray:
    """Return the least change of colour on any path from the frame's edge to each region.

    Sky, water, road and smoke reach the edge with almost none.
    """
    contrast, borders = regions.contrast, regions.borders
    # Without an allowance for grain, the cost would grow with the distance alone.
    costs = np.maximum(contrast - 0.7 * np.median(contrast), 1e-6)
    graph = sparse.csr_array((costs, (borders.row, borders.col)), borders.shape)
    edge = np.flatnonzero(cells_from_edge(*regions.grid) == 0)
    return np.nan_to_num(dijkstra(graph, directed=False, indices=edge, min_only=True), posinf=0)
