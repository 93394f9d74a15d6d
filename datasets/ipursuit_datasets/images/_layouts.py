"""Work out how images lie in an array: which axes count them, and how pixels follow each other.

Of the layouts that the sizes allow, the right one puts similar values side by side.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._stored import Stored
from ipursuit_datasets.sources._doubt import undecided

Shape = tuple[int, int]
_SAMPLE_VALUES = 300_000
_SAMPLE_IMAGES = 30
_SMALLEST_SIDE = 4
_LONGEST_ASPECT = 3
_HANDICAP = 1.25
# How much more symmetric one way up must be, to overrule what the file's format suggests.
_CLEAR_LEAD = 0.15


@dataclass(frozen=True)
class Layout:
    """One way to see an array: `groups` has the shape (people, images, height, width[, channels]).

    `is_flat` tells that each image was one line of values, and `is_guess` that nothing but these
    values suggests its shape.
    """

    groups: NDArray[Any]
    description: str
    is_flat: bool = False
    is_guess: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return self.groups.shape[2:4]

    @property
    def count(self) -> int:
        return math.prod(self.groups.shape[:2])

    @property
    def people(self) -> NDArray[np.int64] | None:
        """Number the person of each image from 1, if an axis counts people."""
        n_people, n_each = self.groups.shape[:2]
        return np.arange(1, n_people + 1).repeat(n_each) if n_people > 1 else None

    def images(self) -> NDArray[Any]:
        """Return all images along one axis."""
        return self.groups.reshape(-1, *self.groups.shape[2:])

    def turned(self) -> "Layout":
        """Return the layout in which the lines of values are the columns of the images."""
        description = self.description.replace("row-major", "column-major")
        return replace(self, groups=self.groups.swapaxes(2, 3), description=description)

    def sample(self, n_images: int) -> NDArray[np.float64]:
        """Return about `n_images`, evenly spread."""
        chosen = np.divmod(
            np.arange(0, self.count, -(-self.count // n_images)), self.groups.shape[1]
        )
        return np.nan_to_num(self.groups[chosen].astype(np.float64), posinf=0, neginf=0)

    @cached_property
    def steps(self) -> tuple[float, float, float]:
        """Return the mean step down, across, and down with one pixel's slant."""
        sample = self.sample(max(2, min(_SAMPLE_IMAGES, _SAMPLE_VALUES // math.prod(self.shape))))
        upper, lower = sample[:, :-1], sample[:, 1:]
        slants = upper[:, :, 1:] - lower[:, :, :-1], upper[:, :, :-1] - lower[:, :, 1:]
        return _mean(upper - lower), _mean(np.diff(sample, axis=2)), min(map(_mean, slants))

    @property
    def roughness(self) -> float:
        return sum(self.steps[:2])

    @property
    def is_picture(self) -> bool:
        """With the right length of line, a pixel is most like the one straight above it."""
        down, across, slanted = self.steps
        return down < 0.95 * slanted and down < 3 * across


def image_counts(shape: tuple[int, ...]) -> list[int]:
    """Return the numbers of images that an array of this `shape` could hold."""
    grouped = [math.prod(shape[:2]), math.prod(shape[-2:])] if len(shape) > 2 else []
    return [shape[0], shape[-1], *grouped]


def find_layout(data: Stored, count: int | None, shape: Shape | None, from_matlab: bool) -> Layout:
    """Return the layout of `count` images of this `shape`, either of which may be unknown."""
    possible = [
        layout
        for layout in _layouts(data.values, shape)
        if count in (None, layout.count)
        and shape in (None, layout.shape)
        and (not layout.is_guess or layout.is_picture)
    ]
    if not possible and shape:
        raise DataError(f"{data} does not hold images of {shape[0]}×{shape[1]}.")
    if not possible and data.ndim > 2:
        raise DataError(f"{data} is no stack of images × height × width.")
    if stacks := [layout for layout in possible if not layout.is_flat]:
        # Outside MATLAB the images usually come first, so another axis must be clearly better.
        handicaps = [1 if from_matlab or "first" in s.description else _HANDICAP for s in stacks]
        stack = stacks[np.argmin(np.multiply(handicaps, list(map(_jumpiness, stacks))))]
        possible = [stack, *(layout for layout in possible if layout.is_flat)]
    is_open = data.ndim == 2 and not shape
    if is_open:
        possible = [layout for layout in possible if layout.is_picture] or possible
    possible.sort(key=lambda layout: layout.roughness)
    if not possible or (is_open and _is_chance_square(data.values, possible[0])):
        raise DataError(
            f"{data} does not hold square images, and its values do not show another shape. "
            "Give their height and width (--image-shape HxW)."
        )
    best, *others = possible
    if best.is_guess and others and others[0].roughness < 1.05 * best.roughness:
        sides = [sorted(layout.shape, reverse=True) for layout in (best, others[0])]
        if sides[0] != sides[1]:
            options = {f"--image-shape {h}x{w}": f"images of {h}×{w}" for h, w in sides}
            raise undecided(f"two shapes fit {data} equally well", options)
    can_turn = best.is_flat and (not shape or shape[0] == shape[1])
    return _upright(best, from_matlab) if can_turn else best


def _layouts(values: NDArray[Any], shape: Shape | None) -> Iterator[Layout]:
    if values.ndim == 2:
        yield from _flat(values[None], shape, "one in each row", is_usual=True)
        yield from _flat(values.T[None], shape, "one in each column", is_usual=True)
        return
    stacks = {"first": values, "last": np.moveaxis(values, -1, 0)}
    yield from (
        Layout(view[None], f"along the {axis} axis")
        for axis, stack in stacks.items()
        for view in ([stack] if values.ndim == 3 else [stack, np.moveaxis(stack, 1, -1)])
        if min(view.shape[1:3]) > _SMALLEST_SIDE and _has_channels(view)
    )
    if values.ndim == 3:
        yield from _flat(values.T, shape, "as pixels × images × people", is_usual=False)
        yield from _flat(values, shape, "as people × images × pixels", is_usual=False)
        return
    last = values.transpose(3, 2, 0, 1), "as height × width × images × people"
    for groups, description in (last, (values, "as people × images × height × width")):
        # The three images of each person could be the colours of one.
        is_colour = _has_channels(np.moveaxis(groups, 1, -1))
        if min(groups.shape[2:]) > _SMALLEST_SIDE and not is_colour:
            yield Layout(groups, description)


def _has_channels(stack: NDArray[Any]) -> bool:
    """Tell grey, colour, or colour and opacity from an axis that counts four people or images."""
    if stack.shape[3:] != (4,):
        return stack.shape[3:] in ((), (1,), (3,))
    opacity = stack[:_SAMPLE_IMAGES, ..., 3]
    return bool(np.isin(opacity, (0, opacity.max())).mean() > 0.8)


def _flat(lines: NDArray[Any], shape: Shape | None, place: str, is_usual: bool) -> Iterator[Layout]:
    """Yield the ways to fold `lines`, of shape (people, images, pixels), into images."""
    n_pixels = lines.shape[2]
    widths = range(_SMALLEST_SIDE, math.isqrt(_LONGEST_ASPECT * n_pixels) + 1)
    for width in dict.fromkeys(shape[::-1]) if shape else widths:
        height, rest = divmod(n_pixels, width)
        if not rest and (shape or _SMALLEST_SIDE <= height <= _LONGEST_ASPECT * width):
            groups = lines.reshape(*lines.shape[:2], height, width)
            is_guess = not shape and not (is_usual and height == width)
            layout = Layout(groups, f"{place}, in row-major order", True, is_guess)
            yield layout.turned() if shape and width != shape[1] else layout


def _jumpiness(layout: Layout) -> float:
    """Score a stack by the mean and by a large step from line to line, along both axes.

    The mean alone would not do: in a burst of shots, it is smallest from one image to the next.
    The two largest steps do not count, as they may be the edges of a border.
    """
    sample, score = layout.sample(_SAMPLE_IMAGES), 0.0
    for axis in (1, 2):
        steps = sorted(map(_mean, np.diff(np.moveaxis(sample, axis, 0), axis=0)))
        score += float(np.mean(steps)) + steps[-3]
    return score


def _mean(differences: NDArray[np.float64]) -> float:
    return float(np.abs(differences).mean()) if differences.size else 0.0


def _is_chance_square(matrix: NDArray[Any], layout: Layout) -> bool:
    """Tell whether the count of images, such as 400, was taken for the pixels of a square.

    Then neighbours in the supposed images differ nearly as any two of their pixels do, and far
    more than neighbours along one of the matrix's axes.
    """
    sample = layout.sample(_SAMPLE_IMAGES)
    spread = _mean(sample - sample.mean(axis=(1, 2), keepdims=True))
    lines = (Layout(view[None, :, None], "") for view in (matrix, matrix.T))
    smoothest = min(layout.roughness for layout in lines)
    return smoothest > 0 and max(layout.steps[:2]) > max(2.5 * smoothest, 0.5 * spread)


def _upright(layout: Layout, from_matlab: bool) -> Layout:
    """Choose between rows and columns, which only turns the images on their side.

    A mean face mirrors left to right. Where that is not clear, the file's format decides.
    """
    sample = layout.sample(10 * _SAMPLE_IMAGES)
    mean = np.log(sample - sample.min() + (np.ptp(sample) or 1) / 25).mean(axis=0)
    lead = _mirror_symmetry(mean.T) - _mirror_symmetry(mean)
    return layout.turned() if lead > (-_CLEAR_LEAD if from_matlab else _CLEAR_LEAD) else layout


def _mirror_symmetry(log_image: NDArray[np.float64]) -> float:
    """Correlate the horizontal edges with their mirror image: light from a side leaves them be."""
    edges = np.diff(log_image, axis=0)
    edges -= edges.sum() / max(edges.size, 1)
    return float((edges * edges[:, ::-1]).sum() / ((edges**2).sum() or 1))
