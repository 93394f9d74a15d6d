"""Measure a stream of frames, and hand it on in overlapping windows that never span a cut."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import cv2
import numpy as np
from scipy import sparse

from ipursuit.core._threads import map_ahead
from ipursuit.motion.masks._flow import Image, flow_between, is_cut
from ipursuit.motion.masks._superpixels import Regions, find_regions, overlaps
from ipursuit.typing import FloatArray

# Frames judged together. More would remember a resting object for longer, and take more memory.
WINDOW = 128
# Frames at each end of a window that only give context, and are decided by the next window.
MARGIN = 20


@dataclass
class Frame:
    """A frame at the working size, with its flow to the frames before and after it in its shot.

    `overlaps` links its regions to those of the next frame.
    """

    index: int
    image: Image
    grey: Image
    regions: Regions
    backward: FloatArray | None = None
    forward: FloatArray | None = None
    overlaps: sparse.coo_array | None = None


def windows(images: Iterable[Image], n_threads: int) -> Iterator[tuple[list[Frame], slice]]:
    """Yield frames of one shot, and the part of them to decide. Each frame is decided once."""
    held: list[Frame] = []
    first = 0
    for frame, arriving in map_ahead(
        _measure, enumerate(pairwise(chain([None], images))), n_threads
    ):
        if held and arriving is None:
            yield held, slice(first, None)
            held, first = [], 0
        elif arriving is not None and frame.backward is not None:
            held[-1].forward = arriving
            held[-1].overlaps = overlaps(held[-1].regions, frame.regions, arriving, frame.backward)
        if len(held) == WINDOW:
            yield held, slice(first, -MARGIN)
            held, first = held[-2 * MARGIN :], MARGIN
        held.append(frame)
    if held:
        yield held, slice(first, None)


def _measure(
    step: tuple[int, tuple[Image | None, Image | None]],
) -> tuple[Frame, FloatArray | None]:
    """Return the later of two images as a frame, and the flow to it unless it starts a shot."""
    index, (previous, image) = step
    assert image is not None
    frame = Frame(index, image, _grey(image), find_regions(image))
    if previous is None:
        return frame, None
    before = _grey(previous)
    forward, backward = flow_between(before, frame.grey), flow_between(frame.grey, before)
    if is_cut(before, frame.grey, forward, backward):
        return frame, None
    frame.backward = backward
    return frame, forward


def _grey(image: Image) -> Image:
    return np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), np.uint8)
