"""The pass over a video: frames in, the pieces of each frame out."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ipursuit.core._threads import map_ahead
from ipursuit.motion.masks._evidence import weigh
from ipursuit.motion.masks._flow import Image, is_repeat, working_size
from ipursuit.motion.masks._outline import outline
from ipursuit.motion.masks._pieces import PieceTracker
from ipursuit.motion.masks._sequence import Packed
from ipursuit.motion.masks._shots import Frame, windows
from ipursuit.progress import report

_TASK = "Finding what moves"


class Pass:
    """Reads all `frames`. Then `packed` has the pieces in each, and `tracker` the notes on them.

    A frame that repeats the one before would show that nothing moves, so it is not analysed and
    shares that one's pieces. The tracker's times count the other frames alone.
    """

    def __init__(self, frames: Iterable[ArrayLike | None], n_expected: int, n_threads: int) -> None:
        self.tracker = PieceTracker()
        self.packed: dict[int, Packed] = {}
        self.n_frames = self.n_usable = 0
        self.size = (0, 0)
        self.showings: list[list[int]] = []
        for window, decided in windows(self._distinct(self._images(frames, n_expected)), n_threads):
            self._decide(window, decided, n_threads)
        report(_TASK, n_expected, n_expected)

    @property
    def cuts(self) -> list[int]:
        return [self.showings[time][0] for time in self.tracker.cuts]

    def _decide(self, window: list[Frame], decided: slice, n_threads: int) -> None:
        evidence, times = weigh(window), range(len(window))[decided]
        masks = map_ahead(
            lambda time: outline(window[time], evidence.belief[time], evidence.change[time]),
            times,
            n_threads,
        )
        for time, mask in zip(times, masks, strict=True):
            numbers = self.tracker.advance(window[time], mask, evidence.proof[time])
            if numbers.any():
                self.packed |= dict.fromkeys(self.showings[window[time].index], Packed.of(numbers))

    def _distinct(self, images: Iterable[tuple[int, Image]]) -> Iterator[Image]:
        """Yield each picture once, when `showings` has the indices of all frames that show it."""
        held = None
        for index, image in images:
            if held is not None and is_repeat(held, image):
                self.showings[-1].append(index)
                continue
            if held is not None:
                yield held
            held = image
            self.showings.append([index])
        if held is not None:
            yield held

    def _images(
        self, frames: Iterable[ArrayLike | None], n_expected: int
    ) -> Iterator[tuple[int, Image]]:
        for index, frame in enumerate(frames):
            if index < n_expected:
                report(_TASK, index, n_expected)
            self.n_frames += 1
            if frame is None:
                continue
            image = _as_rgb(frame, index)
            size = image.shape[1], image.shape[0]
            if self.n_usable and size != self.size:
                raise ValueError(
                    f"Frame {index} has {size[0]}×{size[1]} pixels, and those before it have "
                    f"{self.size[0]}×{self.size[1]}."
                )
            self.size, self.n_usable = size, self.n_usable + 1
            small = cv2.resize(image, working_size(*size), interpolation=cv2.INTER_AREA)
            yield index, np.asarray(small, np.uint8)


def _as_rgb(frame: ArrayLike, index: int) -> Image:
    image = np.asarray(frame)
    if image.ndim < 2 or image.shape[2:] not in ((), (1,), (3,), (4,)) or not image.size:
        raise ValueError(
            f"Frame {index} has the shape {image.shape}, not (height, width) or (height, width, 3)."
        )
    if image.dtype.kind == "f" and image.min() >= 0 and image.max() <= 1:
        image = np.rint(255 * image).astype(np.uint8)
    if image.dtype != np.uint8:
        raise ValueError(f"Frame {index} is {image.dtype}. Give uint8, or floats from 0 to 1.")
    channels = np.atleast_3d(image)[..., :3]
    return np.ascontiguousarray(np.broadcast_to(channels, (*image.shape[:2], 3)))
