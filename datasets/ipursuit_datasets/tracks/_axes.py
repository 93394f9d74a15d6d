"""Tell which axis is time: positions change smoothly along it, and jump from point to point."""

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets.sources._doubt import undecided

ORDERS = ("points-first", "frames-first")
# One reading must be this many times smoother than another for the data to decide.
CLEAR_LEAD = 2
# Points usually outnumber frames, so against that the evidence must be stronger.
_OVERRULING_LEAD = 5
_SAMPLE_SIDE = 500


def roughness(tracks: NDArray[np.float64], order: int = 2) -> float:
    """Return the mean acceleration along the second axis, or NaN if none can be measured.

    Speed would not do: points on a fine grid lie closer together than they move in a frame.
    """
    sample = tracks[:_SAMPLE_SIDE, :_SAMPLE_SIDE]
    is_placeholder = (sample[..., :1] == sample[..., 1:]) & np.isin(sample, (0, -1))
    changes = np.abs(np.diff(np.where(is_placeholder, np.nan, sample), order, axis=1))
    changes = changes[np.isfinite(changes)]
    return float(changes.mean()) if changes.size else np.nan


def has_frames_first(tracks: NDArray[np.float64], title: str, option: str) -> bool:
    """Tell whether the first of the axes is time, and stop if the positions do not show it."""
    n_first, n_second, _ = tracks.shape
    for order in (2, 1):
        as_given, swapped = (roughness(view, order) for view in (tracks, tracks.swapaxes(0, 1)))
        if np.isfinite(as_given + swapped):
            break
    if not CLEAR_LEAD * as_given > swapped:
        return False
    if as_given > (_OVERRULING_LEAD if n_first > n_second else CLEAR_LEAD) * swapped:
        return True
    if n_first > n_second and as_given <= CLEAR_LEAD * swapped:
        return False
    options = {
        f"{option}:points-first": f"{n_first:,} tracks over {n_second:,} frames",
        f"{option}:frames-first": f"{n_second:,} tracks over {n_first:,} frames",
    }
    raise undecided(f"the positions in {title} do not show which way time runs", options)
