"""The ways, other than NaN, in which trackers say that a point is unseen."""

import numpy as np
from numpy.typing import NDArray

VISIBLE_NAMES = ("visiblesparse", "visible", "visibles", "visibility", "vis")
HIDDEN_NAMES = ("occluded", "occlusion", "occlusions")
_PLACEHOLDERS = (0, -1)
_LEAP = 10


def clear_placeholders(tracks: NDArray[np.float64]) -> list[str]:
    """Set (0, 0) and (-1, -1) to NaN where they stand for unseen points, and return notes.

    Several tracks leap to a placeholder, whereas they reach a true position in ordinary steps.
    """
    notes = []
    for value in _PLACEHOLDERS:
        there = (tracks[..., 0] == value) & (tracks[..., 1] == value)
        crossing = there[:, 1:] != there[:, :-1]
        if np.count_nonzero(crossing.any(axis=1)) < 2:
            continue
        steps = np.abs(np.diff(tracks, axis=1)).sum(axis=2)
        leaps = steps[crossing & (steps > 0)]
        ordinary = steps[~crossing & (steps > 0)]
        if leaps.size and ordinary.size and np.median(leaps) > _LEAP * np.median(ordinary):
            tracks[there] = np.nan
            notes.append(f"Points leap to ({value}, {value}), so they count as unseen there.")
    return notes
