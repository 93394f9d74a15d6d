"""The ways, other than NaN, in which trackers say that a point is unseen."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets.sources._names import words

_MASK_WORDS = {
    "hidden": {"occluded", "occlusion", "occlusions", "occ", "occs", "invisible", "missing"},
    "visible": {"visible", "visibles", "visibility", "visibilities", "vis", "visibs", "viss"},
    "valid": {"valid", "valids", "validity", "status"},
    "confident": {"confidence", "confidences", "conf", "confs", "likelihood"},
}
_PLACEHOLDERS = (0, -1)
_LEAP = 10


def mask_meaning(name: str) -> str | None:
    """Return what high values mean under a name such as "pred_visibility", if it is a mask's."""
    parts = set(words(name))
    meaning = next((meaning for meaning, known in _MASK_WORDS.items() if parts & known), None)
    if meaning and "not" in parts:
        return "visible" if meaning == "hidden" else "hidden"
    return meaning


def unseen(values: NDArray[Any], name: str) -> NDArray[np.bool_]:
    """Mark what flags, probabilities or, if some are negative, logits call unseen."""
    is_logit = values.dtype.kind == "f" and (values[values < 0] != -1).any()
    cut = 0 if is_logit else 0.5
    return values >= cut if mask_meaning(name) == "hidden" else values < cut


def hide(positions: NDArray[np.float64], hidden: NDArray[np.bool_], origin: str) -> list[str]:
    """Set the `hidden` positions to NaN, and return a note if that is news."""
    n_hidden = np.count_nonzero(hidden & ~np.isnan(positions).any(axis=-1))
    positions[hidden] = np.nan
    note = f"Going by {origin}, {n_hidden:,} of {hidden.size:,} positions are unseen."
    return [note] if n_hidden else []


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
