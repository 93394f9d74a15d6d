"""Unfold a matrix of two axes into tracks: the measurement matrix of 2F × P, and its relatives."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.points._two_views import TWO_VIEWS
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import Choice, undecided
from ipursuit_datasets.tracks._axes import CLEAR_LEAD, roughness

FOLDINGS = ("2FxP", "Px2F", "Fx2P", "2PxF")
# The step from the last x to the first y is this many times an ordinary one, at least.
_SEAM = 5


class Unfolded(NamedTuple):
    """Tracks of shape (points, frames, 2), and how they lay in the matrix.

    `arrange` gives any other matrix of that shape, such as a mask, the axes of the tracks.
    """

    tracks: NDArray[np.float64]
    name: str
    description: str
    arrange: Callable[[NDArray[Any]], NDArray[Any]]


def track_counts(shape: tuple[int, ...]) -> list[int]:
    """Return the numbers of tracks that a matrix of this `shape` could hold."""
    return [*shape[::-1], *(side // 2 for side in shape if side % 2 == 0)]


def unfold(
    matrix: NDArray[Any], title: str, choice: Choice, option: str, count: int | None
) -> Unfolded:
    """Return the smoothest reading of `matrix` as tracks, of which there may be a known `count`."""
    _limits.check_track_size(len(matrix) // 2, matrix.shape[1])
    chosen = choice.among(FOLDINGS)
    possible = [
        reading
        for reading in _readings(matrix.astype(np.float64), chosen)
        if chosen in (None, reading.name) and count in (None, len(reading.tracks))
    ]
    if any(r.tracks.shape[1] == 2 < len(r.tracks) // 4 for r in possible) and not chosen:
        raise DataError(f"{title} looks like {TWO_VIEWS}")
    possible = [reading for reading in possible if reading.tracks.shape[1] > 2 or chosen]
    if not possible:
        raise DataError(f"{title} has no axis that holds x and y for each frame or each track.")
    best = min(possible, key=lambda reading: np.nan_to_num(roughness(reading.tracks), nan=np.inf))
    if chosen or CLEAR_LEAD * roughness(best.tracks) < roughness(best.tracks.swapaxes(0, 1)):
        return best
    options = {
        f"{option}:{reading.name}": "{:,} tracks over {:,} frames".format(*reading.tracks.shape)
        for reading in possible
    }
    raise undecided(f"no reading of {title} gives points that move smoothly", options)


def _readings(matrix: NDArray[np.float64], chosen: str | None) -> Iterator[Unfolded]:
    """Yield the readings in which time runs down the matrix, and those in which it runs across."""
    numbers: NDArray[np.int32] = np.arange(matrix.size, dtype=np.int32).reshape(matrix.shape)

    def reading(places: NDArray[np.int32], name: str, description: str) -> Unfolded:
        return Unfolded(matrix.take(places), name, description, lambda other: other.take(places))

    for grid, (doubled, plain), (along, across) in (
        (numbers.T, ("2FxP", "Fx2P"), ("column", "row")),
        (numbers, ("Px2F", "2PxF"), ("row", "column")),
    ):
        places: NDArray[np.int32] = grid
        thirds = np.nan_to_num(matrix.take(places[:, 2::3]))
        if places.shape[1] % 3 == 0 and np.isin(thirds, (0, 1)).all():
            places = np.delete(places, np.s_[2::3], axis=1)  # Homogeneous coordinates.
        lines = matrix.take(places)
        half, is_odd = divmod(lines.shape[1], 2)
        steps = np.abs(np.diff(lines, axis=1))
        step = _median(steps)
        is_stacked = not is_odd and half > 2 and _median(steps[:, half - 1]) > _SEAM * step
        alternates = step > CLEAR_LEAD * _median(np.abs(lines[:, 2:] - lines[:, :-2]))
        if is_stacked and chosen != plain:
            folded = places.reshape(len(lines), 2, half).swapaxes(1, 2)
            yield reading(folded, doubled, f"a track in each {along}, with all x before all y")
            continue
        # If a line is smooth and x and y do not alternate, this would pair frames with each other.
        is_smooth = step * CLEAR_LEAD < _median(np.abs(np.diff(lines, axis=0)))
        if not is_odd and (alternates or chosen or not is_smooth):
            folded = places.reshape(len(lines), half, 2)
            yield reading(folded, doubled, f"a track in each {along}, with x and y in turn")
        if len(lines) % 2 == 0 and (chosen or not alternates):
            folded = places.reshape(-1, 2, lines.shape[1]).swapaxes(1, 2)
            yield reading(folded, plain, f"a frame in each {across}, with x and y in turn")


def _median(values: NDArray[np.float64]) -> float:
    """Zeros that stand for unseen points differ by nothing, and would hide the other steps."""
    values = values[np.isfinite(values) & (values > 0)]
    return float(np.median(values)) if values.size else 0.0
