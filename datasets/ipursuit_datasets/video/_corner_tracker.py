"""Follow corners from frame to frame with pyramidal Lucas–Kanade."""

import cv2
import numpy as np
from numpy.typing import NDArray

Grey = NDArray[np.uint8]
Positions = NDArray[np.float32]

_MAX_POINTS = 600
_OBJECT_POINTS = 200
_CORNER_QUALITY = 0.002  # Of the frame's strongest corner.
_MIN_ROUNDNESS = 0.1
_POINTS_ALONG_SIDE = 64
_WINDOW = 15  # Pixels.
_PYRAMID_LEVELS = 4
_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 30, 0.01)
_MAX_ROUND_TRIP = 0.5  # Pixels between a point and where it lands when tracked there and back.
_MIN_CORRELATION = 0.8
_MEMORY = 5  # Frames.
_MARGIN = 3  # Pixels from the border.


class Tracker:
    """Holds the points in view: their `ids`, and their `positions` in the latest frame."""

    def __init__(self) -> None:
        self.ids = np.empty(0, np.int64)
        self.positions: Positions = np.empty((0, 2), np.float32)
        self.n_started = 0
        self._previous: Grey | None = None
        # How each point looked in the last few frames, oldest first.
        self._looks = np.empty((0, _MEMORY, _WINDOW**2), np.float32)

    def advance(self, frame: Grey, objects: Grey | None = None) -> bool:
        """Move on to `frame`, and tell whether the points could be followed into it.

        Where the mask `objects` is not 0, further points are started, and closer together.
        """
        followed = True
        if self._previous is not None and len(self.ids):
            followed = self._follow(self._previous, frame)
        self._replenish(frame, objects)
        self._previous = frame
        return followed

    def _follow(self, previous: Grey, frame: Grey) -> bool:
        moved, found = _flow(previous, frame, self.positions)
        returned, found_back = _flow(frame, previous, moved)
        kept = found & found_back & _inside(moved, frame)
        kept &= np.linalg.norm(returned - self.positions, axis=1) < _MAX_ROUND_TRIP
        # A point on the edge of a moving object drifts too slowly to show from one frame to the
        # next, so its window is compared with the oldest one kept.
        looks = _patches(frame, np.where(kept[:, None], moved, self.positions))
        kept &= np.einsum("pi,pi->p", looks, self._looks[:, 0]) > _MIN_CORRELATION
        # If hardly any point survives, this is a cut, and the survivors matched by chance.
        followed = bool(kept.mean() > 0.05)
        kept &= followed
        self.ids, self.positions = self.ids[kept], moved[kept]
        self._looks = np.concatenate([self._looks[kept, 1:], looks[kept, None]], axis=1)
        return followed

    def _replenish(self, frame: Grey, objects: Grey | None) -> None:
        spacing = max(5, max(frame.shape) // _POINTS_ALONG_SIDE)
        # OpenCV measures quality against the best free corner, which gets worse as they are taken.
        strength = cv2.cornerMinEigenVal(frame, 5)
        usable = np.zeros(frame.shape, np.uint8)
        usable[_WINDOW // 2 : -_WINDOW // 2, _WINDOW // 2 : -_WINDOW // 2] = 1
        usable &= strength >= _CORNER_QUALITY * strength.max()
        n_on_objects = 0
        if objects is not None and objects.any():
            x, y = np.rint(self.positions).astype(int).T
            n_on_objects = int(np.count_nonzero(objects[y, x]))
            # A point on the outline is half background, and follows neither.
            inner = usable & (cv2.erode(objects, np.ones((5, 5), np.uint8)) > 0)
            n_before = len(self.ids)
            self._start(frame, inner, max(5, spacing // 2), _OBJECT_POINTS - n_on_objects)
            n_on_objects += len(self.ids) - n_before
        self._start(frame, usable, spacing, _MAX_POINTS + n_on_objects - len(self.ids))

    def _start(self, frame: Grey, free: Grey, spacing: int, n_wanted: int) -> None:
        """Start points on the best corners that are `free` and not near a point."""
        if n_wanted < 1 or not free.any():
            return
        for x, y in np.rint(self.positions).astype(int).tolist():
            cv2.circle(free, (x, y), spacing, 0, -1)
        corners = cv2.goodFeaturesToTrack(frame, 0, 1e-3, spacing, mask=free, blockSize=5)
        if corners is None:
            return
        new = np.asarray(corners, np.float32).reshape(-1, 2)
        patches = _patches(frame, new)
        chosen = np.flatnonzero(_roundness(patches) > _MIN_ROUNDNESS)[:n_wanted]
        new = new[chosen]
        self.ids = np.concatenate([self.ids, self.n_started + np.arange(len(new))])
        self.positions = np.concatenate([self.positions, new])
        looks = np.repeat(patches[chosen, None], _MEMORY, axis=1)
        self._looks = np.concatenate([self._looks, looks])
        self.n_started += len(new)


def _flow(start: Grey, end: Grey, positions: Positions) -> tuple[Positions, NDArray[np.bool_]]:
    moved, found, _ = cv2.calcOpticalFlowPyrLK(
        start,
        end,
        positions,
        positions.copy(),
        winSize=(_WINDOW, _WINDOW),
        maxLevel=_PYRAMID_LEVELS,
        criteria=_STOP,
    )
    return np.asarray(moved, np.float32).reshape(-1, 2), found.ravel() == 1


def _inside(positions: Positions, frame: Grey) -> NDArray[np.bool_]:
    limits = np.array(frame.shape[::-1]) - 1 - _MARGIN
    return np.asarray(((positions >= _MARGIN) & (positions <= limits)).all(axis=1))


def _roundness(patches: NDArray[np.float32]) -> NDArray[np.float32]:
    """Compare the weakest direction of the gradients with the strongest: 0 is a straight edge.

    A point on an edge slides along it, however strong the edge is.
    """
    gradients = np.array(np.gradient(patches.reshape(-1, _WINDOW, _WINDOW), axis=(1, 2)))
    weak, strong = np.linalg.eigvalsh(np.einsum("ipyx,jpyx->pij", gradients, gradients)).T
    return weak / np.maximum(strong, 1e-12)


def _patches(frame: Grey, positions: Positions) -> NDArray[np.float32]:
    """Return the window round each position, with zero mean and unit length."""
    offsets = np.indices((_WINDOW, _WINDOW), np.float32).reshape(2, -1) - _WINDOW // 2
    xs, ys = positions.T[:, :, None] + offsets[:, None]
    patches = cv2.remap(frame, xs, ys, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    centred = np.asarray(patches - patches.mean(axis=1, keepdims=True), np.float32)
    return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-6)
