"""Give each track of a video the number of the mask that it lies on."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from ipursuit_apps.methods._found import OUTLIER, Found
from ipursuit_datasets import Sightings


class TrackVotes:
    """Counts, a frame at a time, how often each track lies on each object or on the background."""

    def __init__(self) -> None:
        self._live: dict[int, Counter[int]] = {}
        self._labels = bytearray()
        self._shares = np.empty(0)

    def __len__(self) -> int:
        return len(self._labels)

    def add(self, seen: Sightings, mask: NDArray[np.uint8]) -> None:
        if seen.frame is None:
            return
        x, y = np.rint(seen.positions).astype(int).T
        ended, self._live = self._live, {}
        for track, number in zip(seen.ids.tolist(), mask[y, x].tolist(), strict=True):
            self._live[track] = ended.pop(track) if track in ended else Counter()
            self._live[track][number] += 1
        self._labels.extend(bytes(max(0, seen.ids.max(initial=-1) + 1 - len(self))))
        self._settle(ended)

    def found(self, outliers: bool) -> Found:
        """Return each track's commonest number, with its share of the sightings as confidence."""
        self._settle(self._live)
        labels, shares = np.array(self._labels, np.intp), self._shares[: len(self)]
        strays = np.flatnonzero((shares <= 0.5) & outliers)
        labels[strays] = -1
        return Found(labels, shares, reasons=dict.fromkeys(strays.tolist(), OUTLIER))

    def _settle(self, tracks: dict[int, Counter[int]]) -> None:
        if len(self._shares) < len(self):
            self._shares = np.resize(self._shares, 2 * len(self))
        for track, votes in tracks.items():
            ((self._labels[track], count),) = votes.most_common(1)
            self._shares[track] = count / votes.total()
