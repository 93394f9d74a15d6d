"""Let regions or pixels that look alike vote for each other, however far apart they are."""

import numpy as np

from ipursuit.typing import FloatArray

# Few of the bins are ever used, so they are hashed into a table of this size.
_TABLE = 2**18
_HASH = np.array([1, 41, 1709, 70001, 2870051], np.int32)
_SHIFTS = np.outer([0, 1 / 3, 2 / 3], [1, 2, 1.5, 2.5, 0.5]).astype(np.float32) % 1


class Palette:
    """A histogram of up to five `features`, along the last axis, in bins of side 1.

    Several shifted histograms blur the edges of the bins. `areas` weighs the votes.
    """

    def __init__(self, features: FloatArray, areas: FloatArray) -> None:
        self._areas, depth = areas, features.shape[-1]
        rows = features.reshape(-1, depth)
        places = (np.floor(rows + shift[:depth]).astype(np.int32) for shift in _SHIFTS)
        self._bins = [place @ _HASH[:depth] & (_TABLE - 1) for place in places]
        self._totals = self._votes(areas)

    def share(self, belief: FloatArray) -> FloatArray:
        """Return the mean `belief` of all that looks like each entry."""
        return self._votes(belief * self._areas) / (self._totals + 1e-3)

    def preference(self, belief: FloatArray) -> FloatArray:
        """Return the log of how much commoner each entry's look is where `belief` is high."""
        pixels = belief * self._areas
        votes, n_pixels = self._votes(pixels), pixels.sum()
        inside = votes / (n_pixels + 1)
        outside = np.maximum(self._totals - votes, 0) / (self._areas.sum() - n_pixels + 1)
        return np.log((inside + 1e-4) / (outside + 1e-4))

    def _votes(self, pixels: FloatArray) -> FloatArray:
        votes = np.mean([np.bincount(bins, pixels.ravel())[bins] for bins in self._bins], axis=0)
        return votes.reshape(pixels.shape).astype(np.float32)
