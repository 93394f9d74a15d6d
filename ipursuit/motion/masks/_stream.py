"""The pass over a video: frames in, the pieces of each frame out."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ipursuit.motion.masks._evidence import weigh
from ipursuit.motion.masks._flow import Image, working_size
from ipursuit.motion.masks._outline import outline
from ipursuit.motion.masks._pieces import PieceTracker
from ipursuit.motion.masks._sequence import Packed
from ipursuit.motion.masks._shots import windows
from ipursuit.progress import report

_TASK = "Finding what moves"


class Pass:
    """Reads all `frames`. Then `packed` has the pieces in each, and `tracker` the notes on them."""

    def __init__(self, frames: Iterable[ArrayLike | None], n_expected: int) -> None:
        self.tracker = PieceTracker()
        self.packed: dict[int, Packed] = {}
        self.n_frames = self.n_usable = 0
        self.size = (0, 0)
        for window, decided in windows(self._images(frames, n_expected)):
            evidence = weigh(window)
            for time in range(len(window))[decided]:
                frame = window[time]
                mask = outline(frame, evidence.belief[time], evidence.change[time])
                numbers = self.tracker.advance(frame, mask, evidence.proof[time])
                if numbers.any():
                    self.packed[frame.index] = Packed.of(numbers)
        report(_TASK, n_expected, n_expected)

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
