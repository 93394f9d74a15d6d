"""The outlines and the points that the player draws over a video.

They are written as small scripts, because a page that is opened from disk may load those but may
not fetch data. The page loads only the ones near the frame that it shows.
"""

import json
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import IntArray
from ipursuit_apps.reports.motion._player import STEPS_ACROSS

FRAMES_A_FILE = 50


class ShapeFiles:
    """Writes `folder/0.js` and so on. They are complete once `finish` has had the labels."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._n_frames = folder, 0
        self._tracks: list[IntArray] = []

    def add(self, mask: NDArray[np.uint8], ids: IntArray, places: NDArray[np.float64]) -> None:
        """Add a frame. `places` are those of the tracks, as fractions of the picture."""
        part, place = divmod(self._n_frames, FRAMES_A_FILE)
        self._n_frames += 1
        if not place:
            self._tracks.append(ids)
            self._append(part, f"Shapes.receive({part},[")
        self._tracks[part] = np.union1d(self._tracks[part], ids)
        points = np.column_stack([ids, np.rint(places * STEPS_ACROSS)]).astype(int)
        outlines = {number: _rings(mask == number) for number in np.unique(mask[mask > 0]).tolist()}
        self._append(part, _json({"outlines": outlines, "points": points.ravel().tolist()}) + ",\n")

    def finish(self, labels: IntArray) -> None:
        for part, ids in enumerate(self._tracks):
            clusters = dict(zip(ids.tolist(), labels[ids].tolist(), strict=True))
            self._append(part, f"],{_json(clusters)});\n")

    def _append(self, part: int, text: str) -> None:
        with (self._folder / f"{part}.js").open("a") as file:
            file.write(text)


def _rings(mask: NDArray[np.bool_]) -> list[list[int]]:
    """Return the polygons round a mask and its holes, each as x, y, x, y, …"""
    rings = cv2.findContours(mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    scale = STEPS_ACROSS / np.array(mask.shape[::-1])
    corners = (np.asarray(cv2.approxPolyDP(ring, 0.8, True)) for ring in rings)
    return [np.rint((ring + 0.5) * scale).astype(int).ravel().tolist() for ring in corners]


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))
