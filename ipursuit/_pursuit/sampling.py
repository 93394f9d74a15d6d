"""Samples of rows that depend on the rows' values, and not on their order."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ipursuit._pursuit.rows import Rows
from ipursuit._typing import BoolArray, FloatArray, IntArray
from ipursuit._validation import require_finite


@dataclass(frozen=True)
class Sampler:
    """The rows' projections on a random direction. Evenly spaced ranks make a fair sample."""

    rows: Rows
    keys: FloatArray
    ranked: FloatArray

    @classmethod
    def of(cls, rows: Rows, rng: np.random.Generator) -> Self:
        """Read X once. NaN and infinity show in the projections, and are refused."""
        probe = rng.standard_normal(rows.X.shape[1])
        keys = np.asarray(rows.map(partial(_project, probe=probe / np.abs(probe).sum()))[0])
        return cls(rows, keys, np.sort(keys))

    def draw(self, size: int, among: BoolArray | None = None) -> FloatArray:
        """Read `size` rows, or all if there are no more. Zero rows are passed over."""
        ranked = self.ranked if among is None else np.sort(self.keys[among])
        first_zero, past_zeros = ranked.searchsorted(0), ranked.searchsorted(0, side="right")
        n_others = len(ranked) - int(past_zeros - first_zero)
        size = min(size, n_others)
        if not size:
            return self.rows.take(np.arange(1))
        ranks = (2 * np.arange(size) + 1) * n_others // (2 * size)
        ranks[ranks >= first_zero] += past_zeros - first_zero
        return self.rows.take(self._locate(ranked[ranks]))

    def _locate(self, wanted: FloatArray) -> IntArray:
        """Find a row for each key. Sifting by 16 bits is several times faster than an argsort."""
        is_wanted = np.zeros(2**16, dtype=bool)
        is_wanted[_some_bits(wanted)] = True
        candidates = np.flatnonzero(is_wanted.take(_some_bits(self.keys)))
        candidates = candidates[np.argsort(self.keys[candidates])]
        return candidates[self.keys[candidates].searchsorted(wanted)]


def _project(block: FloatArray, probe: FloatArray) -> list[FloatArray]:
    # One dot product a row: a matrix product's round-off would depend on the row's place.
    with np.errstate(invalid="ignore"):
        keys = np.vecdot(block, probe.astype(block.dtype, copy=False))
    if not np.isfinite(keys).all():
        require_finite(block)
    return [keys]


def _some_bits(keys: FloatArray) -> IntArray:
    return keys.view(np.uint16)[:: keys.itemsize // 2]
