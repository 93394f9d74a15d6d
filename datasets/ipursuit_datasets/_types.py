"""What the loaders return, and how they fail."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Progress = Callable[[str, int, int], None]
"""Called with the task's name, the steps done and the steps in all."""


class DataError(ValueError):
    """A source cannot be read. The message names the file, which is `path`, and the cause."""

    path: Path | None = None


@dataclass(frozen=True)
class Skipped:
    """Something in a source that was left out.

    `position` is set for an item that could not be used, such as a truncated image: its place
    among all items in input order. It is None for what is no item, such as a log file.
    """

    item: str
    reason: str
    position: int | None = None
    label: str | None = None


@dataclass(frozen=True)
class ImageSet:
    """Grey, upright images of one size.

    `images` is uint8 of shape (n_images, height, width). `items` names them, and `labels` holds
    the true person of each where the source says. `summary` is a sentence that says what was read,
    and `notes` say what had to be assumed.
    """

    images: NDArray[np.uint8]
    items: list[str]
    labels: NDArray[np.str_] | None
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    summary: str = ""


@dataclass(frozen=True)
class TrackSet:
    """Tracked points of one sequence.

    `tracks` has shape (n_points, n_frames, 2), with NaN where a point is unseen. `pictures` holds
    one RGB image per frame, a single preview, or none; each covers `frame_size` (width, height)
    in the tracks' units, whatever its own resolution. `summary` says what was read. A rendered
    sequence has the true mask of each picture in `masks`.
    """

    name: str
    tracks: NDArray[np.float64]
    items: list[str]
    labels: NDArray[np.str_] | None
    category: str | None = None
    frame_size: tuple[int, int] | None = None
    pictures: list[NDArray[np.uint8]] = field(default_factory=list)
    frame_numbers: list[int] | None = None
    notes: list[str] = field(default_factory=list)
    summary: str = ""
    masks: list[NDArray[np.uint8]] = field(default_factory=list)


@dataclass(frozen=True)
class PointSet:
    """A matrix with a sample in each row. `X` is a read-only memory map for a .npy file.

    `summary` is a sentence that says what was read. The points of a hyperspectral cube are its
    pixels, row by row, and `map_shape` is its (height, width). Where its label map leaves pixels
    out, `labelled` marks the others, and the label of those left out is "".
    """

    X: NDArray[Any]
    labels: NDArray[np.str_] | None
    notes: list[str] = field(default_factory=list)
    summary: str = ""
    map_shape: tuple[int, int] | None = None
    labelled: NDArray[np.bool_] | None = None
