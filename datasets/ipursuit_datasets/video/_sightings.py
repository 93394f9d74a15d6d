"""Follow points through a video of any length, a frame at a time."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets.sources._errors import reading
from ipursuit_datasets.sources._extras import import_extra
from ipursuit_datasets.video._frames import Frame
from ipursuit_datasets.video._video import Video

_MIN_SIGHTINGS = 5


@dataclass(frozen=True)
class Sightings:
    """The points that `follow_points` sees in one frame.

    `frame` is the picture, or None if it is damaged or blank. `ids` numbers the points from 0 as
    they start, and `positions` has their x and y in the pixels of the full-size video.
    `after_cut` is true if all earlier points were lost at once.
    """

    frame: Frame
    ids: NDArray[np.int64]
    positions: NDArray[np.float64]
    after_cut: bool = False


def follow_points(
    video: Video, masks: Iterable[NDArray[np.uint8]] | None = None
) -> Iterator[Sightings]:
    """Track corners through a video, in a stream. Those lost within five frames are left out.

    Parameters
    ----------
    video : Video
        Points are followed at the size at which it gives its frames.
    masks : iterable of ndarray, or None, default=None
        One for each frame, of any size. Where it is not 0, more points are started.

    Returns
    -------
    iterator of Sightings
        One for each frame.
    """
    return _lasting(_all_points(video, repeat(None) if masks is None else masks))


def _all_points(video: Video, masks: Iterable[NDArray[np.uint8] | None]) -> Iterator[Sightings]:
    with reading(video.path):
        cv2 = import_extra("cv2", extra="video", purpose="tracking")
    from ipursuit_datasets.video._corner_tracker import Tracker

    tracker, scale = Tracker(), np.divide(video.size, video.frame_size)
    for frame, mask in zip(video, masks, strict=False):
        # A gap is stepped over, so that the tracks on its two sides stay joined.
        if frame is None:
            yield Sightings(None, np.empty(0, np.int64), np.empty((0, 2)))
            continue
        if mask is not None:
            mask = cv2.resize(mask, video.frame_size, interpolation=cv2.INTER_NEAREST_EXACT)
        followed = tracker.advance(cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY), mask)
        positions = ((tracker.positions + 0.5) * scale - 0.5).round(2)
        yield Sightings(frame, tracker.ids, positions, not followed)


def _lasting(stream: Iterable[Sightings]) -> Iterator[Sightings]:
    """Hold each frame back until it is known which of its points last, and number those."""
    held: deque[Sightings] = deque()
    recent: deque[NDArray[np.int64]] = deque(maxlen=_MIN_SIGHTINGS)
    numbers: dict[int, int] = {}
    n_numbered = 0
    for seen in chain(stream, [None]):
        if seen is not None:
            held.append(seen)
            if seen.frame is None:
                continue
            recent.append(seen.ids)
        # A video of fewer frames keeps the points that last through all of it.
        if len(recent) == _MIN_SIGHTINGS or (seen is None and len(recent) > 1):
            for point in np.intersect1d(recent[0], recent[-1]).tolist():
                if point not in numbers:
                    numbers[point], n_numbered = n_numbered, n_numbered + 1
        while held and (seen is None or sum(x.frame is not None for x in held) == _MIN_SIGHTINGS):
            oldest = held.popleft()
            ids = np.array([numbers.get(point, -1) for point in oldest.ids.tolist()], np.int64)
            if oldest.frame is not None:
                numbers = {x: numbers[x] for x in oldest.ids.tolist() if x in numbers}
            yield replace(oldest, ids=ids[ids >= 0], positions=oldest.positions[ids >= 0])
