"""Measure a stream of frames, and hand it on in overlapping windows that never span a cut."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import cv2
from scipy import sparse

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


def windows(images: Iterable[tuple[int, Image]]) -> Iterator[tuple[list[Frame], slice]]:
    """Yield frames of one shot, and the part of them to decide. Each frame is decided once."""
    held: list[Frame] = []
    first = 0
    for index, image in images:
        grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY).astype("uint8", copy=False)
        frame = Frame(index, image, grey, find_regions(image))
        if held and not _join(held[-1], frame):
            yield held, slice(first, None)
            held, first = [], 0
        elif len(held) == WINDOW:
            yield held, slice(first, -MARGIN)
            held, first = held[-2 * MARGIN :], MARGIN
        held.append(frame)
    if held:
        yield held, slice(first, None)


def _join(earlier: Frame, later: Frame) -> bool:
    """Link two frames by their flow, unless there is a cut between them."""
    forward, backward = (
        flow_between(earlier.grey, later.grey),
        flow_between(later.grey, earlier.grey),
    )
    if is_cut(earlier.grey, later.grey, forward, backward):
        return False
    earlier.forward, later.backward = forward, backward
    earlier.overlaps = overlaps(earlier.regions, later.regions, forward, backward)
    return True
