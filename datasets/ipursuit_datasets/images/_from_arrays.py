"""Read images from a matrix with one in each row or column, or from a stack of them."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._formats import array_format, read_arrays
from ipursuit_datasets._types import DataError, ImageSet, Skipped
from ipursuit_datasets.arrays import _selection
from ipursuit_datasets.images._grey_levels import grey_range
from ipursuit_datasets.sources import _limits

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
_SAMPLE_SIZE = 300
_SMALLEST_SIDE = 4
_CLEAR_LEAD = 0.15


class _Reading(NamedTuple):
    """One way to see an array as images: a view of shape (n, height, width[, channels])."""

    images: NDArray[Any]
    layout: str


def read_image_matrix(path: Path, image_shape: tuple[int, int] | None) -> ImageSet:
    """Read the images, and the labels if any, of a .mat, .npz or .npy file."""
    arrays = read_arrays(path)
    key = _selection.find_data(
        arrays,
        ("images", *_selection.MATRIX_NAMES),  # A stack keeps the images' shape; rows do not.
        lambda array: 2 <= array.ndim <= 4 and not _selection.is_vector(array),
        "a matrix with an image in each row or column, or a stack of images",
    )
    data = arrays[key]
    _limits.check_limit(data.nbytes, _limits.MAX_ARRAY_BYTES, "bytes of images")
    label_key = _selection.find_labels(arrays, key, (data.shape[0], data.shape[-1]))
    labels = _selection.as_labels(arrays[label_key]) if label_key else None
    from_matlab = array_format(path) == "mat"
    images, layout = _best_reading(data, image_shape, labels, from_matlab)
    n_images, height, width = images.shape[:3]
    notes = [f"Read {n_images:,} images of {height}×{width} from {key!r}, {layout}."]

    if images.ndim == 4:
        images = _grey(images)
    finite = np.isfinite(images).all(axis=(1, 2))
    usable = finite & (images.min(axis=(1, 2)) < images.max(axis=(1, 2)))
    if not usable.any():
        raise DataError(f"every image in {key!r} is blank, or holds NaN or infinity.")
    skipped = [
        Skipped(
            str(row),
            "it is blank" if finite[row] else "it holds NaN or infinity",
            row,
            None if labels is None else str(labels[row]),
        )
        for row in np.flatnonzero(~usable).tolist()
    ]
    items = [str(row) for row in np.flatnonzero(usable)]
    labels = None if labels is None else labels[usable]
    return ImageSet(
        _as_bytes(images if usable.all() else images[usable]), items, labels, skipped, notes
    )


def _best_reading(
    data: NDArray[Any],
    image_shape: tuple[int, int] | None,
    labels: NDArray[np.str_] | None,
    from_matlab: bool,
) -> _Reading:
    """Of the readings that the sizes allow, take the one that looks most like pictures."""
    readings = _flat_readings(data, image_shape) if data.ndim == 2 else _stack_readings(data)
    possible = [
        reading
        for reading in readings
        if (labels is None or len(reading.images) == len(labels))
        and image_shape in (None, reading.images.shape[1:3])
    ]
    shape = _limits.describe_shape(data.shape)
    if not possible and image_shape:
        raise DataError(
            f"its {shape} array does not hold images of {image_shape[0]}×{image_shape[1]}."
        )
    if not possible and data.ndim > 2:
        raise DataError(f"its {shape} array is no stack of images × height × width.")
    best = min(possible, key=lambda reading: _roughness(reading.images), default=None)
    if best is None or (data.ndim == 2 and not image_shape and _is_misread(data, best.images)):
        raise DataError(
            f"its {shape} array does not hold square images. "
            "Give their height and width (--image-shape HxW)."
        )
    if data.ndim == 2 and best.images.shape[1] == best.images.shape[2]:
        return _upright(best, from_matlab)
    return best


def _flat_readings(data: NDArray[Any], image_shape: tuple[int, int] | None) -> Iterator[_Reading]:
    for rows, place in ((data, "one in each row"), (data.T, "one in each column")):
        side = math.isqrt(rows.shape[1])
        height, width = image_shape or (side, side)
        if height * width != rows.shape[1] or (not image_shape and side < _SMALLEST_SIDE):
            continue
        if height == width:
            yield _Reading(rows.reshape(-1, height, width), place)
        else:
            yield _Reading(rows.reshape(-1, height, width), f"{place}, in row-major order")
            by_columns = rows.reshape(-1, width, height).swapaxes(1, 2)
            yield _Reading(by_columns, f"{place}, in column-major order")


def _stack_readings(data: NDArray[Any]) -> Iterator[_Reading]:
    for stack, axis in ((data, "first"), (np.moveaxis(data, -1, 0), "last")):
        views = [stack] if data.ndim == 3 else [stack, np.moveaxis(stack, 1, -1)]
        for view in views:
            if min(view.shape[1:3]) > _SMALLEST_SIDE and view.shape[3:] in ((), (1,), (3,), (4,)):
                yield _Reading(view, f"along its {axis} axis")


def _sample(images: NDArray[Any]) -> NDArray[np.float64]:
    chosen = images[:: -(-len(images) // _SAMPLE_SIZE)].astype(np.float64)
    return np.nan_to_num(chosen, posinf=0, neginf=0)


def _step(sample: NDArray[np.float64], axis: int) -> float:
    """Return the mean difference between neighbours along `axis`."""
    return float(np.abs(np.diff(sample, axis=axis)).mean()) if sample.shape[axis] > 1 else 0.0


def _roughness(images: NDArray[Any]) -> float:
    """A wrong reading puts unrelated values side by side, along one axis at least."""
    sample = _sample(images)
    return max(_step(sample, 1), _step(sample, 2))


def _is_misread(data: NDArray[Any], images: NDArray[Any]) -> bool:
    """Tell whether a square was found by chance, as in 400 images of 112×92.

    Then neighbours in the supposed images differ nearly as any two of their pixels do, and far
    more than neighbours along one of the matrix's axes.
    """
    sample = _sample(images)
    spread = np.abs(sample - sample.mean(axis=(1, 2), keepdims=True)).mean()
    smoothest = min(_step(_sample(rows), 1) for rows in (data, data.T))
    return smoothest > 0 and _roughness(images) > max(2.5 * smoothest, 0.5 * float(spread))


def _upright(reading: _Reading, from_matlab: bool) -> _Reading:
    """Choose the pixel order of square images, which only turns them on their side.

    A mean face mirrors left to right. Where that is not clear, the file's format decides.
    """
    sample = _sample(reading.images)
    mean = np.log(sample - sample.min() + (np.ptp(sample) or 1) / 25).mean(axis=0)
    lead = _mirror_symmetry(mean.T) - _mirror_symmetry(mean)
    if lead > (-_CLEAR_LEAD if from_matlab else _CLEAR_LEAD):
        return _Reading(reading.images.swapaxes(1, 2), f"{reading.layout}, in column-major order")
    return _Reading(reading.images, f"{reading.layout}, in row-major order")


def _mirror_symmetry(log_image: NDArray[np.float64]) -> float:
    """Correlate the horizontal edges with their mirror image: light from a side leaves them be."""
    edges = np.diff(log_image, axis=0)
    edges -= edges.sum() / max(edges.size, 1)
    return float((edges * edges[:, ::-1]).sum() / ((edges**2).sum() or 1))


def _grey(images: NDArray[Any]) -> NDArray[Any]:
    if images.shape[3] == 1:
        return images[..., 0]
    grey = np.einsum("nhwc,c->nhw", images[..., :3], _LUMA)
    return grey if images.dtype.kind == "f" else np.rint(grey).astype(images.dtype)


def _as_bytes(images: NDArray[Any]) -> NDArray[np.uint8]:
    levels = grey_range(images.astype(np.float32) if images.dtype == bool else images)
    stack = np.empty(images.shape, np.uint8)
    for start in range(0, len(images), _SAMPLE_SIZE):
        block = slice(start, start + _SAMPLE_SIZE)
        stack[block] = levels.to_bytes(images[block])
    return stack
