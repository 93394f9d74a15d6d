"""Apply the arrays that say where a tracker's points are unseen."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._stored import Arrays, Stored
from ipursuit_datasets.sources._names import closest, words
from ipursuit_datasets.tracks._axes import CLEAR_LEAD, roughness
from ipursuit_datasets.tracks._unseen import hide, mask_meaning, unseen


def apply_masks(
    tracks: NDArray[np.float64], arrays: Arrays, key: str, member: int | None
) -> list[str]:
    """Set the points to NaN that flags or confidences beside `arrays[key]` call unseen."""
    others = {name: array for name, array in arrays.items() if name != key and array.is_real}
    named = [name for name in others if mask_meaning(name)]
    # Beside "pred_tracks", "gt_visibility" belongs to other tracks.
    applied = {
        name
        for meaning in map(mask_meaning, named)
        for name in closest([n for n in named if mask_meaning(n) == meaning], key)
    }
    notes = []
    for name, array in others.items():
        flags = _fitted(array, tracks.shape[:2], member)
        if name in applied and flags is not None:
            notes += hide(tracks, unseen(flags, name), array.title)
        elif name in applied and sum(side > 1 for side in array.shape) == 2:
            raise DataError(f"{array} and {arrays[key]} differ in size.")
        elif name in applied or (flags is not None and name not in named):
            hidden = None if flags is None else _hidden_by_the_data(tracks, flags, name)
            if hidden is None:
                notes.append(
                    f"{array} was not used. If it is a mask, name it 'visible' or 'occluded'."
                )
            else:
                notes += hide(tracks, hidden, array.title)
    return notes


def _fitted(array: Stored, shape: tuple[int, ...], member: int | None) -> NDArray[Any] | None:
    """Return an array that has a value for each sighting, with its axes as the tracks have them."""
    sides = [side for side in array.shape[member is not None :] if side > 1]
    if sorted(sides) != sorted(side for side in shape if side > 1):
        return None
    values = np.squeeze(array.values if member is None else array.values[member])
    return values.T if values.shape == shape[::-1] != shape else values.reshape(shape)


def _hidden_by_the_data(
    tracks: NDArray[np.float64], flags: NDArray[Any], name: str
) -> NDArray[np.bool_] | None:
    """The name "mask" does not say which flag means seen, but unseen points move wildly."""
    if not np.isin(flags, (0, 1, 255)).all():
        return None
    sides = [flags == 0, flags != 0]
    scores = []
    for side in sides:
        kept = np.where(side[..., None], tracks, np.nan)
        found = np.array([roughness(view, 1) for view in (kept, kept.swapaxes(0, 1))])
        scores.append(found[found > 0].min(initial=np.inf))
    if max(scores) > CLEAR_LEAD * min(scores) and np.isfinite(max(scores)):
        return sides[np.argmax(scores)]
    # Otherwise the rarer flag is the exception, if the name says that this is a mask at all.
    rarer = min(sides, key=np.count_nonzero)
    return rarer if {"mask", "masks"} & set(words(name)) else None
