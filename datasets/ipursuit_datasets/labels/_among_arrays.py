"""Find the true labels among a file's arrays, and keep them from being taken for the data."""

import re
import shlex
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._stored import Arrays, Stored, in_memory, map_shapes
from ipursuit_datasets.labels._truth import Items, Truth, as_truth, is_whole
from ipursuit_datasets.sources._doubt import listed, undecided
from ipursuit_datasets.sources._names import LABEL_NAMES, closest, find_exact, names_labels, words

# Names this short may mean anything, so they count only for whole numbers or text.
_SHORT_NAMES = (r"s", r"(train|test|val)?y(true|train|test|val|tr|te)?", r"arr\d")


def find_labels(arrays: Arrays, data_key: str, items: Items, option: str = "--labels ") -> Truth:
    """Return the labels that go with the data, if a name or the shape of a map shows them."""
    others = {key: _unwrapped(array, items) for key, array in arrays.items() if key != data_key}
    fitting = [key for key, array in others.items() if _fits(array, items)]
    searches: tuple[Callable[[], list[str]], ...] = (
        lambda: find_exact(fitting, LABEL_NAMES),
        *(partial(_short, others, fitting, pattern) for pattern in _SHORT_NAMES),
        lambda: [key for key in fitting if names_labels(key)],
        lambda: [key for key in fitting if _is_map(others[key], items)],
    )
    for search in searches:
        found = [key for key in search() if _labels_in(others[key], items) is not None]
        if len(found := closest(found, data_key)) > 1:
            options = {option + shlex.quote(key): str(others[key]) for key in found}
            raise undecided("several arrays could be the true labels", options)
        if found:
            return read_labels(others[found[0]], items)
    for key in find_exact([key for key in others if others[key].is_vector], LABEL_NAMES):
        read_labels(others[key], items)  # It raises, with the two counts.
    return Truth(notes=_near_misses(others, items))


def read_labels(array: Stored, items: Items) -> Truth:
    """Return the labels in `array`, which must fit the items."""
    array = _unwrapped(array, items)
    if array.fault:
        raise DataError(f"{array.title} is {array.fault}.")
    if (values := _labels_in(array, items) if _fits(array, items) else None) is None:
        held = f"{array.title} has {array.size:,} labels" if array.is_vector else f"it is {array}"
        raise DataError(f"{held}, which does not match {describe_counts(items)}.")
    return as_truth(values, array.title)


def describe_counts(items: Items) -> str:
    """Say in a message how many labels would fit."""
    sizes = [*(f"{count:,}" for count in items.counts), *(f"{h}×{w}" for h, w in items.maps)]
    return f"the data's {' or '.join(dict.fromkeys(sizes))} items"


def could_be_labels(array: Stored, count: int) -> bool:
    """Tell whether an array is `count` whole numbers or texts that form groups."""
    if not array.is_vector or array.size != count:
        return False
    return is_whole(array.values) and 1 < len(np.unique(array.values)) <= count / 2


def without_label_maps(arrays: Arrays, keys: list[str]) -> list[str]:
    """Leave out whole numbers that are named as labels, or that cover the pixels of a cube."""
    maps = map_shapes(arrays[key] for key in keys)
    suspects = [key for key in keys if names_labels(key) or arrays[key].shape in maps]
    matrices = [key for key in suspects if arrays[key].ndim == 2]
    return [key for key in keys if key not in matrices or not is_whole(arrays[key].values)]


def _short(arrays: Arrays, keys: list[str], pattern: str) -> list[str]:
    named = [key for key in keys if re.fullmatch(pattern, "".join(words(key.rpartition(".")[2])))]
    return [key for key in named if is_whole(arrays[key].values)]


def _unwrapped(array: Stored, items: Items) -> Stored:
    """A cell array may repeat the labels for each view, or hold those of each part."""
    if not array.members or not all(member.is_vector for member in array.members):
        return array
    if array.members[0].size in items.counts:
        first, *others = (member.values.ravel() for member in array.members)
        is_repeated = all(np.array_equal(first, other) for other in others)
        return replace(array.members[0], title=array.title) if is_repeated else array
    if sum(member.size for member in array.members) in items.counts:
        return in_memory(array.title, np.concatenate([m.values.ravel() for m in array.members]))
    return array


def _fits(array: Stored, items: Items) -> bool:
    if array.is_vector:
        return array.size in items.counts
    return (
        array.is_real
        and array.ndim == 2
        and (array.shape in items.maps or any(side in items.counts for side in array.shape))
    )


def _is_map(array: Stored, items: Items) -> bool:
    return array.shape in items.maps and is_whole(array.values)


def _labels_in(array: Stored, items: Items) -> NDArray[Any] | None:
    """Return a vector or a map as it is, and a matrix with a single 1 for each item as a vector."""
    if array.is_vector:
        return array.values.ravel()
    if array.shape in items.maps:
        return array.values
    for flags in (array.values, array.values.T):
        is_one_hot = ((flags == 1).sum(axis=1) == 1).all() and (flags <= 1).all()
        if len(flags) in items.counts and is_one_hot and np.isin(flags, (-1, 0, 1)).all():
            return flags.argmax(axis=1)
    return None


def _near_misses(arrays: Arrays, items: Items) -> list[str]:
    notes = [
        f"{array} was not used for the true labels"
        + ("." if array.fault else f": it does not match {describe_counts(items)}.")
        for key, array in arrays.items()
        if (names_labels(key) or (array.fault and key.lower() == "y")) and array.size > 0
    ]
    unnamed = [
        f"--labels {shlex.quote(key)}"
        for key, array in arrays.items()
        if any(could_be_labels(array, count) for count in items.counts)
    ]
    if unnamed:
        notes.append(f"If the file holds true labels, name them: {listed(unnamed, ' or ')}.")
    return notes
