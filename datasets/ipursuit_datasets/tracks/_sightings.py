"""Gather a table's sightings into an array of tracks."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.tables._table import Table
from ipursuit_datasets.tracks._unseen import hide


@dataclass(frozen=True)
class Sightings:
    """The track, the time and the position of each sighting, and the table's row that has it."""

    ids: list[str]
    times: NDArray[np.float64]
    positions: NDArray[np.float64]
    hidden: NDArray[np.bool_]
    rows: NDArray[np.int64]
    origin: str
    used: Collection[int | None]
    notes: list[str] = field(default_factory=list)

    def on_grid(self) -> tuple[NDArray[np.float64], list[str], NDArray[np.float64], Any]:
        """Return the tracks, their names, the distinct times, and the place of each sighting."""
        numbers = {item: number for number, item in enumerate(dict.fromkeys(self.ids))}
        owners = np.array([numbers[item] for item in self.ids])
        times, frames = np.unique(self.times, return_inverse=True)
        _limits.check_track_size(len(numbers), len(times))
        tracks = np.full((len(numbers), len(times), 2), np.nan)
        seen = ~np.isnan(self.positions).any(axis=1)
        tracks[owners[seen], frames[seen]] = self.positions[seen]
        return tracks, list(numbers), times, (owners, frames)


def assemble(
    sightings: Sightings, table: Table
) -> tuple[NDArray[np.float64], list[str], list[int] | None, list[str]]:
    """Return the tracks, their names, the frames' numbers if these are whole, and notes."""
    ids, positions, lines = sightings.ids, sightings.positions, table.lines[sightings.rows]
    notes = [*sightings.notes, *hide(positions, sightings.hidden, "the table's flags")]
    faults = {
        "the track is missing": np.array([not item for item in ids]),
        "the frame is missing": np.isnan(sightings.times),
        "a value is infinite. Leave x and y empty for an unseen point": (
            np.isinf(positions).any(axis=1) | np.isinf(sightings.times)
        ),
    }
    for fault, where in faults.items():
        if where.any():
            raise DataError(f"line {lines[where.argmax()]}: {fault}.")
    tracks, items, times, places = sightings.on_grid()
    seen = ~np.isnan(positions).any(axis=1)
    if (clashes := np.flatnonzero(seen & (tracks[places] != positions).any(axis=1))).size:
        first, (owners, frames) = clashes[0], places
        last = np.flatnonzero(seen & (owners == owners[first]) & (frames == frames[first]))[-1]
        raise DataError(
            f"lines {lines[first]} and {lines[last]} give track {ids[first]!r} "
            f"two positions in frame {sightings.times[first]:g}."
        )
    if (halves := lines[np.isnan(positions).sum(axis=1) == 1]).size:
        notes.append(f"A point with only one of x and y, as on line {halves[0]}, counts as unseen.")
    return tracks, items, [int(time) for time in times] if (times % 1 == 0).all() else None, notes
