"""Samples of rows that depend on the rows' values, and not on their order."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ipursuit.core._reader import RowReader
from ipursuit.core._validation import require_finite
from ipursuit.typing import BoolArray, FloatArray, IntArray

_LEAST_SURPLUS = 4
_N_CELLS = 2**22


@dataclass(frozen=True)
class Sampler:
    """The rows' projections on a random direction. Evenly spaced ranks make a fair sample."""

    rows: RowReader
    keys: FloatArray

    @classmethod
    def of(cls, rows: RowReader, rng: np.random.Generator) -> Self:
        """Read X once. NaN and infinity show in the projections, and are refused."""
        probe = rng.standard_normal(rows.X.shape[1])
        keys = np.asarray(rows.map(partial(_project, probe=probe / np.abs(probe).sum()))[0])
        return cls(rows, keys)

    def draw(self, size: int, among: BoolArray | None = None) -> FloatArray:
        """Read `size` rows, or all if there are no more. Zero rows are passed over."""
        is_eligible = self.keys != 0 if among is None else (self.keys != 0) & among
        eligible = _thinned(self.keys, is_eligible, _LEAST_SURPLUS * size)
        if not (size := min(size, len(eligible))):
            return self.rows.take(np.array([0 if among is None else among.argmax()]))
        ranks = (2 * np.arange(size) + 1) * len(eligible) // (2 * size)
        return self.rows.take(eligible[np.argsort(self.keys[eligible])[ranks]])


def _thinned(keys: FloatArray, is_eligible: BoolArray, wanted: int) -> IntArray:
    """Keep `wanted` eligible rows or more by their keys' later digits, as sorting all is slow."""
    n_eligible = int(np.count_nonzero(is_eligible))
    stride = 2 ** ((n_eligible // wanted).bit_length() - 1)
    if stride >= 2:
        cells = (keys / max(keys.max(), -keys.min()) * _N_CELLS).astype(np.int32)
        kept = np.flatnonzero((cells & (stride - 1) == 1) & is_eligible)
        # Rows that are repeated very often would be kept or dropped in bulk, which shows here.
        if abs(len(kept) * stride / n_eligible - 1) < 0.1:
            return kept
    return np.flatnonzero(is_eligible)


def _project(block: FloatArray, probe: FloatArray) -> list[FloatArray]:
    # One dot product a row: a matrix product's round-off would depend on the row's place.
    with np.errstate(invalid="ignore"):
        keys = np.vecdot(block, probe.astype(block.dtype, copy=False))
    if not np.isfinite(keys).all():
        require_finite(block)
    return [keys]
