"""Cut a frame into small regions of even colour, and describe them."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from ipursuit.motion.masks._flow import CELL, Image, inside, lengths, pixel_grid, sample
from ipursuit.typing import FloatArray, IntArray

# Colour units that one pixel of distance is worth: more gives rounder regions.
_COMPACTNESS = 1.2
_SWEEPS = 4


@dataclass(frozen=True)
class Regions:
    """The superpixels of one frame: one for each cell of a grid, row by row. Some may be empty.

    `of_pixel` gives each pixel's region. `texture` is the mean slope of the lightness, and
    `borders` the length of the border between each pair of regions, above the diagonal.
    """

    of_pixel: IntArray
    area: FloatArray
    colour: FloatArray
    place: FloatArray
    texture: FloatArray
    borders: sparse.coo_array

    @property
    def grid(self) -> tuple[int, int]:
        return self.of_pixel.shape[0] // CELL, self.of_pixel.shape[1] // CELL

    @property
    def contrast(self) -> FloatArray:
        """The difference in colour across each of the `borders`."""
        return lengths(self.colour[self.borders.row] - self.colour[self.borders.col])

    def mean(self, values: FloatArray) -> FloatArray:
        """Average an image of `values`, with channels last, over each region."""
        return _sums(self.of_pixel, values, len(self.area)) / np.maximum(self.area, 1)[:, None]


def colours(image: Image) -> FloatArray:
    """Return CIELAB colours, with the lightness from 0 to 127."""
    lab = cv2.cvtColor(image, cv2.COLOR_RGB2Lab).astype(np.float32)
    lab[..., 0] /= 2
    return lab


def find_regions(image: Image) -> Regions:
    """Describe the superpixels of an RGB image whose sides are whole cells."""
    lab, grid = colours(image), pixel_grid(*image.shape[:2])
    of_pixel, count = _cluster(lab), lab[..., 0].size // CELL**2
    light = np.ascontiguousarray(lab[..., 0])
    slope = np.hypot(cv2.Sobel(light, -1, 1, 0), cv2.Sobel(light, -1, 0, 1)) / 8
    sums = _sums(of_pixel, np.dstack([np.ones_like(slope), slope, lab, grid]), count)
    area, means = sums[:, 0], sums / np.maximum(sums[:, :1], 1)
    centres = grid[CELL // 2 :: CELL, CELL // 2 :: CELL].reshape(-1, 2)
    place = np.where(area[:, None] > 0, means[:, 5:], centres)

    first = np.concatenate([of_pixel[:, 1:], of_pixel[1:]], axis=None)
    second = np.concatenate([of_pixel[:, :-1], of_pixel[:-1]], axis=None)
    first, second = first[first != second], second[first != second]
    pairs = np.minimum(first, second), np.maximum(first, second)
    borders = sparse.csr_array((np.ones(len(first), np.float32), pairs), (count, count)).tocoo()
    return Regions(of_pixel, area, means[:, 2:5], place, means[:, 1], borders)


def overlaps(
    earlier: Regions, later: Regions, forward: FloatArray, backward: FloatArray
) -> sparse.coo_array:
    """Count the pixels that flow from each earlier region to each later one, and back again."""
    every_other, count = np.s_[::2, ::2], len(earlier.area)
    ends = pixel_grid(*forward.shape[:2])[every_other] + forward[every_other]
    miss = lengths(forward[every_other] + sample(backward, ends))
    pixels = 4 * inside(ends, forward.shape) / (1 + miss**2)
    pairs = earlier.of_pixel[every_other].ravel(), sample(later.of_pixel, ends, exact=True).ravel()
    return sparse.csr_array((pixels.ravel().astype(np.float32), pairs), (count, count)).tocoo()


def _cluster(lab: FloatArray) -> IntArray:
    """Run SLIC, with the nine centres round a cell as its pixels' only choices.

    That makes a sweep one batch of matrix products, several times faster than scikit-image.
    """
    height, width, _ = lab.shape
    ones = np.ones((height, width), np.float32)
    points = by_cell(np.dstack([lab, _COMPACTNESS * pixel_grid(height, width), ones]))
    near, centres = cells_around(height // CELL, width // CELL), points.mean(axis=1)
    for sweep in range(_SWEEPS):
        # The nearest centre c has the largest x·c − |c|²/2.
        centres[:, -1] = -0.5 * (centres[:, :-1] ** 2).sum(axis=1)
        closeness = points @ np.ascontiguousarray(centres[near].swapaxes(1, 2))
        chosen = np.take_along_axis(near, closeness.argmax(axis=2), axis=1)
        if sweep < _SWEEPS - 1:
            sums = _sums(chosen, points, len(centres))
            centres = np.where(sums[:, -1:] > 0, sums / np.maximum(sums[:, -1:], 1), centres)
    return from_cells(chosen, height, width).astype(np.int16)


def by_cell(image: FloatArray) -> FloatArray:
    """Rearrange an image as (cells, pixels of the cell, channels)."""
    height, width, depth = image.shape
    cells = image.reshape(height // CELL, CELL, width // CELL, CELL, depth).swapaxes(1, 2)
    return cells.reshape(-1, CELL**2, depth)


def from_cells(values: FloatArray | IntArray, height: int, width: int) -> FloatArray:
    """Undo `by_cell`, for one channel."""
    cells = values.reshape(height // CELL, width // CELL, CELL, CELL)
    return np.asarray(cells.swapaxes(1, 2).reshape(height, width))


@cache
def cells_around(rows: int, columns: int) -> IntArray:
    """Return the numbers of the nine cells round each cell. At the edge some repeat."""
    numbers = np.pad(np.arange(rows * columns, dtype=np.int32).reshape(rows, columns), 1, "edge")
    return sliding_window_view(numbers, (3, 3)).reshape(-1, 9)


@cache
def cells_from_edge(rows: int, columns: int) -> IntArray:
    """Return how many cells lie between each cell and the edge of the frame."""
    y, x = np.divmod(np.arange(rows * columns), columns)
    return np.minimum.reduce([x, y, columns - 1 - x, rows - 1 - y])


def _sums(regions: IntArray, values: FloatArray, count: int) -> FloatArray:
    size = regions.size
    parts = np.ones(size, np.float32), regions.ravel(), np.arange(size + 1, dtype=np.int32)
    return sparse.csc_array(parts, (count, size)) @ values.reshape(size, -1)
