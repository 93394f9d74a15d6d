"""Read images from an array or a table of their pixels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError, ImageSet, Skipped
from ipursuit_datasets.arrays._selection import find_data, is_matrix, with_parts_joined
from ipursuit_datasets.arrays._stored import Arrays, Stored, in_memory
from ipursuit_datasets.images._grey_levels import grey_range
from ipursuit_datasets.images._layouts import Shape, find_layout, image_counts
from ipursuit_datasets.labels._among_arrays import without_label_maps
from ipursuit_datasets.labels._choice import labels_for_array
from ipursuit_datasets.labels._truth import Items, Truth, as_truth
from ipursuit_datasets.points._from_tables import class_column, read_point_table
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._doubt import Choice
from ipursuit_datasets.sources._names import MATRIX_NAMES, find_exact
from ipursuit_datasets.tables._table import Table

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
_BLOCK_IMAGES = 300
# A matrix that is this many times taller than wide has an image in each column.
_MAX_ASPECT = 8
# A stack keeps the images' shape and rows do not, so its usual name comes first.
_IMAGE_NAMES = ("images", *MATRIX_NAMES)
_WANTED = "a matrix with an image in each row or column, or a stack of images"


def read_image_arrays(
    arrays: Arrays, choice: Choice, wanted: str | None, image_shape: Shape | None, from_matlab: bool
) -> ImageSet:
    """Read the images, and the labels if any, of a file of arrays."""
    arrays, name = with_parts_joined(arrays, choice.name)
    key = find_data(arrays, name, _IMAGE_NAMES, _candidates, _WANTED)
    data = arrays[key]
    people = None
    if _has_a_cell_for_each_person(data):
        sizes = [member.shape[-1] for member in data.members]
        people = np.arange(1, len(sizes) + 1).repeat(sizes)
        data = in_memory(data.title, np.concatenate([m.values for m in data.members], axis=-1))
    elif data.members:
        data = in_memory(data.title, np.stack([member.values for member in data.members]))
    _limits.check_limit(data.values.nbytes, _limits.MAX_ARRAY_BYTES, "bytes of images")
    truth = labels_for_array(arrays, key, wanted, Items(image_counts(data.shape)))
    if truth.labels is None and people is not None:
        truth = as_truth(people, "its cells", truth.notes)
    count = truth.count
    if reading := choice.among(("rows", "columns") if data.ndim == 2 else ()):
        count = data.shape[reading == "columns"]
        truth = labels_for_array(arrays, key, wanted, Items([count]))
    return _image_set(data, count, truth, image_shape, from_matlab)


def read_image_table(
    table: Table, choice: Choice, wanted: str | None, image_shape: Shape | None
) -> ImageSet:
    """Read a table with the pixels of an image in each row or column."""
    pixels, origin, truth = read_point_table(table, choice, wanted)
    count = len(pixels) if choice.reading else truth.count
    try:
        return _image_set(in_memory(origin, pixels), count, truth, image_shape, from_matlab=False)
    except DataError:
        # As in MNIST's CSV files, the one column too many may be the labels, without a name.
        if wanted or truth.labels is not None or (column := class_column(table)) is None:
            raise
    return read_image_table(table, choice, str(column), image_shape)


def _candidates(arrays: Arrays) -> list[str]:
    keys = without_label_maps(arrays, [key for key in arrays if _holds_images(arrays[key])])
    if not keys or find_exact(keys, _IMAGE_NAMES):
        return keys
    # The same images may be there twice, as rows and with their shape, beside small tables.
    sizes = {key: sum(part.size for part in arrays[key].members or [arrays[key]]) for key in keys}
    large = [key for key in keys if 10 * sizes[key] > max(sizes.values())]
    if len({sizes[key] for key in large}) > 1:
        return large
    return [key for key in large if arrays[key].ndim == max(arrays[key].ndim for key in large)]


def _has_a_cell_for_each_person(array: Stored) -> bool:
    """Tell whether the cells are stacks of images, and not single images in grey or colour."""
    if len({member.shape[:-1] for member in array.members}) != 1:
        return False
    first, counts = array.members[0], {member.shape[-1] for member in array.members}
    if first.ndim == 3:
        return counts not in ({1}, {3}, {4})
    return first.ndim == 2 and first.shape[0] > _MAX_ASPECT * max(counts) > _MAX_ASPECT


def _holds_images(array: Stored) -> bool:
    if _has_a_cell_for_each_person(array):
        return True
    if array.members:
        return len({member.shape for member in array.members}) == 1 and is_matrix(array.members[0])
    return is_matrix(array) and array.ndim <= 4


def _image_set(
    data: Stored, count: int | None, truth: Truth, image_shape: Shape | None, from_matlab: bool
) -> ImageSet:
    layout = find_layout(data, count, image_shape, from_matlab)
    images = layout.images()
    if truth.labels is None and layout.people is not None:
        truth = as_truth(layout.people, "its axis of people", truth.notes)
    labels, (height, width) = truth.labels, images.shape[1:3]
    colour = ", in colour" * (images.shape[3:] > (1,))
    if images.ndim == 4:
        images = _grey(images)
    finite = np.isfinite(images).all(axis=(1, 2))
    usable = finite & (images.min(axis=(1, 2)) < images.max(axis=(1, 2)))
    if not usable.any():
        raise DataError(f"every image in {data.title} is blank, or holds NaN or infinity.")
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
    summary = truth.summary(f"{len(items):,} images of {height}×{width} from {data.title}")
    notes = [f"The images lie {layout.description}{colour}.", *truth.notes]
    stack = _as_bytes(images if usable.all() else images[usable])
    return ImageSet(stack, items, labels, skipped, notes, summary)


def _grey(images: NDArray[Any]) -> NDArray[Any]:
    if images.shape[3] == 1:
        return images[..., 0]
    grey = np.einsum("nhwc,c->nhw", images[..., :3], _LUMA)
    return grey if images.dtype.kind == "f" else np.rint(grey).astype(images.dtype)


def _as_bytes(images: NDArray[Any]) -> NDArray[np.uint8]:
    levels = grey_range(images.astype(np.float32) if images.dtype == bool else images)
    stack = np.empty(images.shape, np.uint8)
    for start in range(0, len(images), _BLOCK_IMAGES):
        block = slice(start, start + _BLOCK_IMAGES)
        stack[block] = levels.to_bytes(images[block])
    return stack
