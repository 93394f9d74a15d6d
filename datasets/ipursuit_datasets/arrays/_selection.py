"""Find the data and the labels among a file's arrays."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources._limits import describe_shape

Arrays = dict[str, NDArray[Any]]

LABEL_NAMES = (
    *("truth", "gnd", "label", "labels", "gtlabel", "gt", "groundtruth"),
    *("class", "classes", "target", "targets"),
)
MATRIX_NAMES = ("fea", "features", "x", "data", "images", "faces", "embeddings", "points")


def find_named(arrays: Arrays, names: Sequence[str]) -> str | None:
    """Return the key that matches the earliest of `names`, in any case and in any struct."""
    keys = {key.rpartition(".")[2].lower().replace("_", ""): key for key in reversed(arrays)}
    return next((keys[name] for name in names if name in keys), None)


def find_data(
    arrays: Arrays, names: Sequence[str], fits: Callable[[NDArray[Any]], bool], wanted: str
) -> str:
    """Return the key of the real array that `fits`; of several, the one with a usual name."""
    found = {
        key: array
        for key, array in arrays.items()
        if array.dtype.kind in "buif" and array.size and fits(array)
    }
    key = next(iter(found)) if len(found) == 1 else find_named(found, names)
    if key is not None:
        return key
    if found:
        raise DataError(
            f"it holds several arrays that could be the data: {describe(found)}. "
            f"Name the right one {names[0]!r}."
        )
    raise DataError(f"expected {wanted}, but it holds {describe(arrays)}.")


def find_labels(arrays: Arrays, data_key: str, lengths: Collection[int]) -> str | None:
    """Return the key of the true labels, whose number must be among `lengths`."""
    vectors = {key: array for key, array in arrays.items() if key != data_key and is_vector(array)}
    if key := find_named(vectors, LABEL_NAMES):
        if vectors[key].size not in lengths:
            raise DataError(
                f"{key!r} has {vectors[key].size:,} labels, which does not match "
                f"{data_key!r} ({describe_shape(arrays[data_key].shape)})."
            )
        return key
    # Names this short may mean anything, so they count only for whole numbers or text.
    fitting = {
        key: vector
        for key, vector in vectors.items()
        if vector.size in lengths and (vector.dtype.kind != "f" or _is_whole(vector))
    }
    return find_named(fitting, ("s", "y", "arr1"))


def is_vector(array: NDArray[Any]) -> bool:
    """Tell whether `array` is one row or one column of numbers or text."""
    return array.dtype.kind in "buifSU" and array.ndim > 0 and array.size == max(array.shape)


def as_labels(vector: NDArray[Any]) -> NDArray[np.str_]:
    """Write labels as text, whole numbers without a decimal point."""
    vector = np.asarray(vector).ravel()
    if vector.dtype.kind == "S":
        vector = np.strings.decode(vector, "utf-8", "replace")
    elif vector.dtype.kind == "f":
        if (missing := np.flatnonzero(~np.isfinite(vector))).size:
            raise DataError(f"the label of item {missing[0]} is {vector[missing[0]]}.")
        if _is_whole(vector):
            vector = vector.astype(np.int64)
    return np.array([str(label).strip() for label in vector.tolist()])


def _is_whole(vector: NDArray[Any]) -> bool:
    return bool(np.all((vector == np.round(vector)) & (np.abs(vector) < 2**53)))


def describe(arrays: Arrays) -> str:
    """List arrays for an error message."""
    listed = [f"{key!r} ({describe_shape(a.shape)}, {a.dtype.name})" for key, a in arrays.items()]
    return ", ".join(listed[:10]) + (", …" if len(listed) > 10 else "") or "no arrays"
