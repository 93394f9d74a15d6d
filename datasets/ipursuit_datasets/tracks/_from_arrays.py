"""Read tracks from a file of arrays, as trackers, Hopkins155 and KT3DMoSeg write them."""

import re
import shlex
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError, TrackSet
from ipursuit_datasets.arrays._selection import find_data, is_matrix
from ipursuit_datasets.arrays._stored import Arrays, Stored, in_memory
from ipursuit_datasets.labels._choice import labels_for_array
from ipursuit_datasets.labels._truth import Items
from ipursuit_datasets.points._two_views import refuse_two_views
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import Choice, undecided
from ipursuit_datasets.sources._names import names_labels, words
from ipursuit_datasets.tracks._axes import ORDERS, has_frames_first
from ipursuit_datasets.tracks._masks import apply_masks
from ipursuit_datasets.tracks._measurement_matrix import track_counts, unfold
from ipursuit_datasets.tracks._track_set import track_set
from ipursuit_datasets.tracks._unseen import hide, mask_meaning, unseen

# Hopkins155 has pixels in y and normalised coordinates in x.
_TRACK_NAMES = (
    *("tracks", "ysparse", "y", "x", "points", "data", "track", "trajectories", "trajectory"),
    *("trajs", "traj", "keypoints", "coords", "w", "measurements"),
)
_NOT_TRACKS = {"img", "image", "images", "video", "rgb", "rgbs", "frame", "mask", "masks"}
_WANTED = "tracks of shape points × frames × 2, 3 × points × frames, or 2F × P"
# Some pose estimators give confidences a little over 1.
_MAX_CONFIDENCE = 1.5


def read_track_arrays(
    arrays: Arrays, choice: Choice, wanted: str | None, from_matlab: bool = False
) -> TrackSet:
    """Read the tracks that `choice` names, with the masks and the labels that come with them."""
    if choice.name not in arrays:
        arrays = _with_x_and_y_joined(arrays)
    key = find_data(arrays, choice.name, _TRACK_NAMES, _candidates, _WANTED)
    data, option = arrays[key], f"--key {shlex.quote(key) if key else ''}"
    if data.ndim == 2:
        refuse_two_views(data)
        truth = labels_for_array(arrays, key, wanted, Items(track_counts(data.shape)))
        tracks, _, layout, arrange = unfold(data.values, str(data), choice, option, truth.count)
        masks = _with_a_flag_for_each_point(arrays, key, arrange)
        notes = [f"There is {layout}.", *apply_masks(tracks, masks, key, None)]
    else:
        tracks, notes = _positions(data, choice, option, from_matlab)
        masks = _with_a_flag_for_each_point(arrays, key, np.asarray)
        notes += apply_masks(tracks, masks, key, choice.member)
        order = choice.among(ORDERS) or data.reading
        counts = [tracks.shape[ORDERS.index(order)]] if order in ORDERS else tracks.shape[:2]
        truth = labels_for_array(arrays, key, wanted, Items(counts))
        if order in ORDERS:
            is_swapped = order == "frames-first"
        elif truth.count and len(set(counts)) > 1:
            is_swapped = truth.count != len(tracks)
        else:
            member = "" if choice.member is None else f":{choice.member}"
            is_swapped = has_frames_first(tracks, str(data), option + member)
        if is_swapped:
            tracks = tracks.swapaxes(0, 1)
            notes.insert(0, f"The frames come first in {data}.")
    sequence = track_set(tracks, data.title, replace(truth, notes=notes + truth.notes))
    return replace(sequence, frame_size=_frame_size(arrays, key))


def _with_x_and_y_joined(arrays: Arrays) -> Arrays:
    """Replace matrices such as "track_x" and "track_y", or "U" and "V", with one array."""
    flat = {" ".join(words(key)): key for key, array in arrays.items() if array.ndim == 2}
    for (name, key), (first, second) in product(flat.items(), (("x", "y"), ("u", "v"))):
        other = flat.get(re.sub(rf"\b{first}(?=s?\b)", second, name), key)
        pair = arrays[key], arrays[other]
        if other != key and pair[0].shape == pair[1].shape and all(map(is_matrix, pair)):
            title = f"{pair[0].title} and {pair[1].title}"
            joined = in_memory(title, np.dstack([part.values for part in pair]))
            return {"xy": joined} | {k: a for k, a in arrays.items() if k not in (key, other)}
    return arrays


def _with_a_flag_for_each_point(
    arrays: Arrays, key: str, arrange: Callable[[NDArray[Any]], NDArray[Any]]
) -> Arrays:
    """A mask of the data's own shape flags x and y alike, so the flag of x stands for both."""
    masks = dict(arrays)
    for name, array in arrays.items():
        if name != key and array.is_real and array.shape == arrays[key].shape:
            flags = arrange(array.values)
            if flags.shape[-1] == 2 and np.array_equal(flags[..., 0], flags[..., 1]):
                masks[name] = in_memory(array.title, flags[..., 0])
    return masks


def _candidates(arrays: Arrays) -> list[str]:
    """An array with an axis for x and y is preferred to a flat matrix."""
    keys = [key for key, array in arrays.items() if is_matrix(array) and not mask_meaning(key)]
    keys = [key for key in keys if not _NOT_TRACKS.intersection(words(key))]
    sides = {key: _sides(arrays[key].shape) for key in keys}
    spatial = [key for key in keys if len(sides[key]) in (3, 4) and {2, 3} & set(sides[key])]
    spatial = [key for key in spatial if "3d" not in key.lower()] or spatial
    flat = [key for key in keys if arrays[key].ndim == 2 and min(sides[key]) > 3]
    return spatial or [key for key in flat if not names_labels(key)]


def _sides(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Leave out axes of length 1, such as a batch of one, as long as three are left."""
    while len(shape) > 3 and 1 in shape:
        shape = shape[: shape.index(1)] + shape[shape.index(1) + 1 :]
    return shape


def _positions(
    data: Stored, choice: Choice, option: str, from_matlab: bool
) -> tuple[NDArray[np.float64], list[str]]:
    """Return a new array with x and y along its last axis, and notes."""
    shape = _sides(data.shape)
    if choice.member is not None and not (data.ndim > 3 and choice.member < data.shape[0]):
        raise DataError(f"{data} is no batch with a member {choice.member}, counted from 0.")
    if len(shape) > 3 and choice.member is None:
        options = {f"{option}:{n}": f"sequence {n}" for n in (0, data.shape[0] - 1)}
        raise undecided(f"{data} is a batch of {data.shape[0]} sequences", options)
    _limits.check_track_size(*sorted(shape[-3:])[:0:-1])
    array = data.values if choice.member is None else data.values[choice.member]
    array = array.reshape(_sides(array.shape))
    views = [np.moveaxis(array, axis, -1) for axis in ((0, 2, 1) if from_matlab else (2, 0, 1))]
    view = next((view for view in views if _holds_positions(view)), None)
    if view is None:
        raise DataError(
            f"{data} has three coordinates, and the third is neither 1 nor a confidence beside "
            "pixels. Give image positions, as points × frames × 2."
        )
    tracks = np.array(view[..., :2], dtype=np.float64, order="C")
    if view.shape[2] == 2:
        return tracks, []
    third = np.nan_to_num(view[..., 2], nan=1)
    return tracks, hide(tracks, unseen(third, "confidence"), "the third value")


def _holds_positions(view: NDArray[Any]) -> bool:
    """Tell whether the last axis is x and y, followed by nothing, a 1, a flag or a confidence."""
    if view.shape[2] != 3:
        return view.shape[2] == 2
    values = np.nan_to_num(view.astype(np.float64))
    third = values[..., 2]
    if np.all(np.isin(third, (0, 2)) | np.isclose(third, 1)):  # COCO's flags are 0, 1 and 2.
        return True
    # A depth would be in the units of x and y.
    are_pixels = np.abs(values[..., :2]).max() > 10 * _MAX_CONFIDENCE
    return bool(are_pixels and third.min() >= 0 and third.max() <= _MAX_CONFIDENCE)


def _frame_size(arrays: Arrays, key: str) -> tuple[int, int] | None:
    """Return the width and height that are saved beside the tracks in `arrays[key]`."""
    if key == "x" and "K" in arrays:
        return None  # The size is in pixels, and these are normalised coordinates.
    sides = [arrays[side] for side in ("width", "height") if side in arrays]
    sizes = [side.values.item() for side in sides if side.is_real and side.size == 1]
    if len(sizes) == 2 and all(1 <= size < 1e6 for size in sizes):
        return int(sizes[0]), int(sizes[1])
    return None
