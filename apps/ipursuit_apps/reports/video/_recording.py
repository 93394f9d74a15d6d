"""Write all that there is for each frame, as the frames go by."""

from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit_apps.reports.motion._tinting import MASK_COLOURS, tinted
from ipursuit_apps.reports.video._excerpt import Excerpt
from ipursuit_apps.reports.video._film import filming
from ipursuit_apps.reports.video._shapes import ShapeFiles
from ipursuit_apps.results._csv import open_csv
from ipursuit_datasets import Sightings, Video

MASKS, OVERLAY, PLAYER, TRACKS = "masks", "overlay.webm", "player", "tracks.csv"
PLAIN_VIDEO = f"{PLAYER}/video.webm"

_FOLDER_RATE = 24
_SLOWEST_RATE, _FASTEST_RATE = 1, 120


class Recording:
    """The files that grow a frame at a time, and what the page needs to know of them.

    `present` lists, for each object, the places among the chosen frames at which it shows.
    """

    def __init__(self, folder: Path, video: Video, excerpt: Excerpt, files: ExitStack) -> None:
        self.folder, self.video, self.excerpt = folder, video, excerpt
        rate = min(max(video.rate or _FOLDER_RATE, _SLOWEST_RATE), _FASTEST_RATE)
        self.rate = Fraction(rate).limit_denominator(1001)
        self.present: dict[int, list[int]] = {}
        for name in (MASKS, PLAYER):
            (folder / name).mkdir()
        self.shapes = ShapeFiles(folder / PLAYER)
        self._add_plain, self._add_overlay = (
            files.enter_context(filming(folder / name, video.frame_size, self.rate))
            for name in (PLAIN_VIDEO, OVERLAY)
        )
        self._table = files.enter_context(open_csv(folder / TRACKS))
        self._table.write("track,frame,x,y\n")

    def add(self, place: int, seen: Sightings, mask: NDArray[np.uint8]) -> None:
        """Add the frame at this `place` among the chosen ones. `mask` has the video's full size."""
        number, size = self.video.numbers[place], self.video.frame_size
        image = Image.fromarray(mask)
        image.putpalette(MASK_COLOURS.tobytes())
        image.save(self.folder / MASKS / f"{number:05}.png", compress_level=3)

        shown = np.asarray(image.resize(size, Image.Resampling.NEAREST))
        picture = np.zeros((*shown.shape, 3), np.uint8) if seen.frame is None else seen.frame
        self._add_plain(picture)
        self._add_overlay(tinted(picture, shown))
        self.shapes.add(shown, seen.ids, (seen.positions + 0.5) / self.video.size)
        self.excerpt.add(place, picture, shown, seen)
        for found in np.unique(shown[shown > 0]).tolist():
            self.present.setdefault(found, []).append(place)

        points = zip(seen.ids.tolist(), seen.positions.tolist(), strict=True)
        rows = "".join(f"{track},{number},{x},{y}\n" for track, (x, y) in points)
        # A frame without a sighting gets an empty row, so that it is not lost.
        self._table.write(rows or f"0,{number},,\n")
