"""Read tracks from a .npy, .npz or .mat file, those of Hopkins155 and KT3DMoSeg among them."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._formats import array_format, read_arrays
from ipursuit_datasets._types import DataError, TrackSet
from ipursuit_datasets.arrays import _selection
from ipursuit_datasets.images._decoding import read_picture
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import printable
from ipursuit_datasets.tracks._unseen import HIDDEN_NAMES, VISIBLE_NAMES, clear_placeholders

# Hopkins155 has pixels in y and normalised coordinates in x.
_TRACK_NAMES = ("tracks", "ysparse", "y", "x", "points", "data")
_PREVIEW_SIDE = 1280
# The groups of the database's README. A suffix such as _g12 marks two motions out of three.
_HOPKINS_CATEGORIES = {
    "checkerboard": r"[12][RT]+[23][RT]+C[RTP]*(_[AB])?|three-cars",
    "traffic": r"cars\d+(B|_0[67])?|truck[12]|kanatani[12]",
    "articulated": r"arm|articulated|head|kanatani3|people[12]|two_cranes",
}


def read_track_arrays(path: Path) -> TrackSet:
    """Read the tracks in `path`, with the labels, frame size and preview that come with them."""
    arrays = read_arrays(path)
    key = _selection.find_data(
        arrays,
        _TRACK_NAMES,
        lambda array: array.ndim == 3 and (array.shape[0] in (2, 3) or array.shape[2] in (2, 3)),
        "tracks of shape points × frames × 2, or 3 × points × frames",
    )
    tracks = _as_tracks(arrays[key], key, from_matlab=array_format(path) == "mat")
    _apply_mask(tracks, arrays, key)
    label_key = _selection.find_labels(arrays, key, tracks.shape[:2])
    labels = _selection.as_labels(arrays[label_key]) if label_key else None
    notes = []
    if labels is not None and len(labels) != len(tracks):
        tracks = np.ascontiguousarray(tracks.swapaxes(0, 1))
        notes.append(f"Going by the number of labels, {key!r} has its frames first.")
    notes += clear_placeholders(tracks)
    if labels is None and jumps_about(tracks):
        notes.append(
            f"Read as {tracks.shape[0]:,} points over {tracks.shape[1]:,} frames, but the points "
            "jump about. If the frames come first, swap the first two axes."
        )

    name = re.sub(r"_(truth|tracks)$", "", printable(path.stem), flags=re.IGNORECASE)
    is_hopkins = path.stem.lower().endswith("_truth")
    # The frame size is in pixels, so it says nothing of the normalised coordinates.
    frame_size = None if key == "x" and "K" in arrays else _frame_size(arrays)
    return TrackSet(
        name=name,
        tracks=tracks,
        items=[str(row) for row in range(len(tracks))],
        labels=labels,
        category=_hopkins_category(name) if is_hopkins else None,
        frame_size=frame_size,
        pictures=_preview(path.parent) if is_hopkins and frame_size else [],
        notes=notes,
    )


def _apply_mask(tracks: NDArray[np.float64], arrays: _selection.Arrays, key: str) -> None:
    """Set the points to NaN that an array of flags or of probabilities calls unseen."""
    for names, means_hidden in ((VISIBLE_NAMES, False), (HIDDEN_NAMES, True)):
        if mask_key := _selection.find_named(arrays, names):
            if arrays[mask_key].shape != tracks.shape[:2]:
                pair = _selection.describe({name: arrays[name] for name in (mask_key, key)})
                raise DataError(f"{pair} differ in size.")
            tracks[(arrays[mask_key] >= 0.5) == means_hidden] = np.nan
            return


def _as_tracks(array: NDArray[Any], key: str, from_matlab: bool) -> NDArray[np.float64]:
    """Return a new array of shape (points, frames, 2), with NaN where a point is unseen."""
    _limits.check_track_size(*sorted(array.shape)[:0:-1])
    views = (
        [np.moveaxis(array, 0, -1), array] if from_matlab else [array, np.moveaxis(array, 0, -1)]
    )
    view = next((view for view in views if _holds_positions(view)), None)
    if view is None:
        raise DataError(
            f"{_selection.describe({key: array})} has three coordinates, and the third is not 1. "
            "Give image positions, as points × frames × 2."
        )
    tracks = np.array(view[..., :2], dtype=np.float64, order="C")
    if np.isinf(tracks).any():
        point, frame, _ = np.argwhere(np.isinf(tracks))[0]
        raise DataError(f"track {point} is infinite in frame {frame}. Mark unseen points with NaN.")
    tracks[np.isnan(tracks).any(axis=2)] = np.nan
    if view.shape[2] == 3:
        tracks[view[..., 2] == 0] = np.nan
    return tracks


def _holds_positions(view: NDArray[Any]) -> bool:
    """Tell whether the last axis is (x, y), or (x, y, 1) with 0 or NaN for the 1 where unseen."""
    if view.shape[2] != 3:
        return view.shape[2] == 2
    third = np.nan_to_num(view[..., 2].astype(np.float64))
    return bool(np.all((third == 0) | np.isclose(third, 1)))


def jumps_about(tracks: NDArray[np.float64]) -> bool:
    """Tell whether the tracks would be far smoother with points and frames swapped."""
    corner = tracks[:200, :200]
    steps = [np.abs(np.diff(corner, axis=axis)) for axis in (0, 1)]
    between_points, between_frames = (step[np.isfinite(step)] for step in steps)
    if not (between_points.size and between_frames.size):
        return False
    return bool(between_frames.mean() > 5 * between_points.mean())


def _frame_size(arrays: _selection.Arrays) -> tuple[int, int] | None:
    sides = [arrays.get(side, np.empty(0)) for side in ("width", "height")]
    if all(
        side.size == 1 and side.dtype.kind in "uif" and 1 <= side.item() < 1e6 for side in sides
    ):
        return int(sides[0].item()), int(sides[1].item())
    return None


def _hopkins_category(name: str) -> str | None:
    for category, pattern in _HOPKINS_CATEGORIES.items():
        if re.fullmatch(rf"({pattern})(_g\d\d)?", name, re.IGNORECASE):
            return category
    return None


def _preview(folder: Path) -> list[NDArray[np.uint8]]:
    """Return the folder's picture. NAME_g12 holds two of NAME's motions, and shares its picture."""
    folder = folder.absolute()
    for place in (folder, folder.parent / re.sub(r"_g\d\d$", "", folder.name)):
        # The tracks are of use without the picture, so a missing or damaged one is passed over.
        with suppress(Exception), (place / "preview.jpg").open("rb") as file:
            return [np.asarray(read_picture(file, "RGB", _PREVIEW_SIDE))]
    return []
