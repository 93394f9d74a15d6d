"""Read an array of three axes or more: the pixels of a hyperspectral cube, or a stack of images."""

import math
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._formats import is_from_matlab
from ipursuit_datasets._types import DataError, PointSet
from ipursuit_datasets.arrays._stored import Arrays, Stored, in_memory
from ipursuit_datasets.labels._choice import labels_for_array
from ipursuit_datasets.labels._truth import Items, Truth
from ipursuit_datasets.points._point_set import point_set
from ipursuit_datasets.sources._doubt import Choice, undecided

CUBE_READINGS = ("bands-last", "bands-first", "stack", "stack-last")
_SAMPLE_SIDE = 100
# Steps down and across a picture differ by less than this factor.
_MAX_ANISOTROPY = 1.6
# A scene is at most this many times as long as it is wide.
_MAX_ASPECT = 12
# With this many times more slices than pixels to a side, the slices may be images.
_MANY_SLICES = 3


def read_cube(arrays: Arrays, key: str, path: Path, choice: Choice, wanted: str | None) -> PointSet:
    """The shape of the labels shows what the items are. Without labels, the bands come last."""
    data = _without_batch_axis(arrays[key])
    shapes = dict(zip(CUBE_READINGS, _item_shapes(data.shape), strict=True))
    if data.ndim > 3:
        shapes = {reading: shapes[reading] for reading in ("stack", "stack-last")}
    if reading := choice.among(shapes) or data.reading:
        shapes = {reading: shapes[reading]}
    maps = [shape for shape in shapes.values() if len(shape) == 2]
    items = Items([math.prod(shape) for shape in shapes.values()], maps + [m[::-1] for m in maps])
    truth = labels_for_array(arrays, key, wanted, items)
    if truth.labels is not None:
        if truth.labels.ndim == 2 and truth.labels.shape not in maps:
            note = "The map of labels was transposed to fit the cube."
            truth = replace(truth, labels=truth.labels.T, notes=[*truth.notes, note])
        assert truth.labels is not None
        shape = truth.labels.shape
        fitting = {r: s for r, s in shapes.items() if shape in (s, (math.prod(s),))}
        if len(fitting) > 1:
            raise undecided(f"the labels fit {data} in several ways", _options(key, fitting))
        (reading,) = fitting
    elif not reading:
        reading = _unlabelled_reading(data, key, shapes)
        if _has_many_slices(data.shape):
            note = (
                f"If the bands are images to be grouped, give --key {shlex.quote(key)}:stack-last."
            )
            truth = replace(truth, notes=[*truth.notes, note])
    values = data.values
    if reading in ("bands-first", "stack-last"):
        values = np.moveaxis(values, *((0, -1) if reading == "bands-first" else (-1, 0)))
    if reading in ("stack", "stack-last"):
        return point_set(values.reshape(len(values), -1), str(data), truth, "images")
    return _pixels(values, data.title, truth, is_from_matlab(path))


def as_cube(data: Stored, shape: tuple[int, ...]) -> Stored:
    """Fold a matrix with a pixel in each row or column into the smoother picture of `shape`."""
    pixels = data.values if data.shape[0] == math.prod(shape) else data.values.T
    cubes = [pixels.reshape(*shape, -1), pixels.reshape(*shape[::-1], -1).swapaxes(0, 1)]
    cube = min(cubes, key=lambda cube: sum(_steps(cube)[:2]))
    return replace(in_memory(data.title, cube), reading="bands-last")


def coherence(labels: NDArray[Any]) -> float:
    """Return the share of a map's labelled pixels that have the same label as their neighbours."""
    inner = labels[1:, 1:]
    same = (inner == labels[:-1, 1:]) & (inner == labels[1:, :-1])
    labelled = inner != labels.dtype.type(0)
    return float(same[labelled].mean()) if labelled.any() else 0.0


def _without_batch_axis(data: Stored) -> Stored:
    if data.ndim == 4 and data.shape[0] == 1:
        return replace(data, shape=data.shape[1:], read=lambda: data.values[0])
    return data


def _item_shapes(shape: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [shape[:2], shape[1:], shape[:1], shape[-1:]]


def _steps(cube: NDArray[Any]) -> list[float]:
    """Return the mean step between neighbours along each axis."""
    sample = np.nan_to_num(cube[:_SAMPLE_SIDE, :_SAMPLE_SIDE, :_SAMPLE_SIDE].astype(float))
    return [np.abs(np.diff(sample, axis=axis)).sum() / sample.size for axis in range(3)]


def _unlabelled_reading(data: Stored, key: str, shapes: dict[str, tuple[int, ...]]) -> str:
    if data.ndim == 3 and _looks_like_a_cube(data.values):
        return "bands-last"
    error = undecided(f"no labels show what the items of {data} are", _options(key, shapes))
    raise DataError(f"{error} Tracks are for ipursuit motion, and faces for ipursuit faces.")


def _looks_like_a_cube(values: NDArray[Any]) -> bool:
    """Tell a cube with its bands last from other cubes, stacks of images, and tracks."""
    height, width, n_bands = values.shape
    if n_bands < 3 or max(height, width) > _MAX_ASPECT * min(height, width):
        return False
    # A picture is about as smooth down as across, so the first two axes must be alike.
    first, last = np.abs(np.diff(np.log(np.maximum(_steps(values), 1e-300))))
    if first >= max(math.log(_MAX_ANISOTROPY), 2 * last):
        return False
    if not _has_many_slices(values.shape):
        return True
    # But for its brightness, a band looks like the next, and an image does not.
    slices = np.nan_to_num(values[:_SAMPLE_SIDE, :_SAMPLE_SIDE, :_SAMPLE_SIDE].astype(float))
    slices -= slices.mean(axis=(0, 1))
    down, across, onward = _steps(slices / np.maximum(slices.std(axis=(0, 1)), 1e-300))
    return onward < _MAX_ANISOTROPY * max(down, across)


def _has_many_slices(shape: tuple[int, ...]) -> bool:
    return shape[2] >= _MANY_SLICES * max(shape[:2])


def _options(key: str, shapes: dict[str, tuple[int, ...]]) -> dict[str, str]:
    return {
        f"--key {shlex.quote(key)}:{reading}": (
            f"{shape[0]}×{shape[1]} pixels" if len(shape) == 2 else f"{shape[0]:,} images"
        )
        for reading, shape in shapes.items()
    }


def _pixels(cube: NDArray[Any], title: str, truth: Truth, from_matlab: bool) -> PointSet:
    height, width, n_bands = cube.shape
    X, labels, notes = cube.reshape(-1, n_bands), truth.labels, list(truth.notes)
    if labels is not None:
        if labels.ndim == 1:
            maps = {order: labels.reshape((height, width), order=order) for order in ("F", "C")}
            order = max("FC" if from_matlab else "CF", key=lambda order: coherence(maps[order]))
            labels = maps[order]
            notes.append(f"The labels run {'column by column' if order == 'F' else 'row by row'}.")
        if (unlabelled := labels == "0").all():
            raise DataError(f"every label in {truth.origin} is 0, which stands for none.")
        if unlabelled.any():
            labels = np.where(unlabelled, "", labels)
            notes.append(f"Pixels with the label 0 are not scored: {unlabelled.sum():,}.")
    origin = f"{title}, a cube of {height}×{width}"
    points = point_set(X, origin, Truth(labels, truth.origin, notes), "pixels")
    return replace(points, map_shape=(height, width))
