"""Let regions of like colour vote for each other, wherever and whenever they are."""

import numpy as np

from ipursuit.typing import FloatArray

# The sides of a bin in lightness, a and b. Shading changes the lightness most.
_BIN = np.array([12, 8, 8], np.float32)
_SHIFTS = 6


class Palette:
    """Histograms over the regions of a window. Several shifted ones blur the bins' edges."""

    def __init__(self, colours: FloatArray, areas: FloatArray) -> None:
        self._areas = areas
        shifts = np.outer(np.arange(_SHIFTS), [1, 5, 2.5]) / _SHIFTS % 1
        places = [(colours.reshape(-1, 3) / _BIN + shift).astype(np.int32) for shift in shifts]
        self._bins = [place @ np.array([64**2, 64, 1], np.int32) for place in places]

    def density(self, weights: FloatArray) -> FloatArray:
        """Return the share of the weighted pixels that has each region's colour."""
        pixels = (weights * self._areas).ravel()
        votes = np.mean([np.bincount(bins, pixels)[bins] for bins in self._bins], axis=0)
        return (votes / (pixels.sum() + 1)).reshape(weights.shape).astype(np.float32)

    def preference(self, belief: FloatArray) -> FloatArray:
        """Return the log of how much commoner each region's colour is where `belief` is high."""
        return np.log((self.density(belief) + 1e-4) / (self.density(1 - belief) + 1e-4))
