"""Join the training, validation and test parts of a data set, which clustering uses alike."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ipursuit_datasets.arrays._stored import Arrays, Stored, map_shapes
from ipursuit_datasets.sources._names import words

_PARTS = {
    "train": re.compile(r"train(ing)?|\b(tr|trn)\b|(?<=\b[xy])tr\b"),
    "val": re.compile(r"(\b|(?<=\b[xy]))(val|valid|validation|dev)\b"),
    "test": re.compile(r"test(ing)?|\b(te|ts|tst)\b|(?<=\b[xy])t[est]\b"),
}


def join_parts(arrays: Arrays, only: str | None = None) -> Arrays:
    """Replace "X_train" and "X_test" with one array "x", and so on; or with `only` one part."""
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for key, (part, rest) in (_numbered_parts(arrays) or _named_parts(arrays)).items():
        if arrays[key].shape not in map_shapes(arrays.values()):
            groups[rest][part] = key
    joined = dict(arrays)
    counts = {array.size for array in arrays.values() if array.is_vector}
    taken = {" ".join(words(key)) for key in arrays}
    for rest, keys in groups.items():
        ordered = [keys[part] for part in _PARTS if part in keys and only in (None, part)]
        if rest in taken or not ordered or not (only or ("train" in keys and len(keys) > 1)):
            continue
        if whole := _joined([arrays[key] for key in ordered], counts):
            joined = {key: array for key, array in joined.items() if key not in keys.values()}
            joined[rest.replace(" ", "_") or "data"] = whole
    return joined


def is_part(name: str) -> bool:
    """Tell whether `name` is "train", "val" or "test"."""
    return name in _PARTS


def _named_parts(arrays: Arrays) -> dict[str, tuple[str, str]]:
    """Return the part that each key names, and the rest of its name."""
    found = {}
    for key in arrays:
        for part, pattern in _PARTS.items():
            rest, n_found = pattern.subn(" ", " ".join(words(key)), count=1)
            if n_found:
                found[key] = part, " ".join(word for word in rest.split() if word != "set")
    return found


def _numbered_parts(arrays: Arrays) -> dict[str, tuple[str, str]]:
    """numpy.savez numbers arrays without names. Matrices are parts if each has its labels."""
    if not all(re.fullmatch(r"arr_\d", key) for key in arrays):
        return {}
    vectors = [key for key in sorted(arrays) if arrays[key].is_vector]
    matrices = [key for key in sorted(arrays) if key not in vectors]
    if len(matrices) not in (2, 3) or len(vectors) != len(matrices):
        return {}
    found: dict[str, tuple[str, str]] = {}
    for part, matrix, vector in zip(_PARTS, matrices, vectors, strict=False):
        if arrays[vector].size not in arrays[matrix].shape:
            return {}
        part = "test" if matrix == matrices[-1] else part
        found |= {matrix: (part, "x"), vector: (part, "y")}
    return found


def _joined(parts: Sequence[Stored], counts: set[int]) -> Stored | None:
    """Join `parts` along the axis of their items. `counts` are the numbers of labels."""
    first = parts[0]
    if len(parts) == 1:
        return first
    title = " and ".join(part.title for part in parts)
    if all(part.is_vector for part in parts):
        size = sum(part.size for part in parts)
        return Stored(
            title, (size,), first.kind, lambda: np.concatenate([p.values.ravel() for p in parts])
        )
    if not all(part.is_real and part.ndim == first.ndim > 1 for part in parts):
        return None
    # The parts agree in all axes but the one that counts the items.
    axes = [
        axis
        for axis in (0, first.ndim - 1)
        if len({part.shape[:axis] + part.shape[axis + 1 :] for part in parts}) == 1
    ]
    if not axes:
        return None
    axis = max(axes, key=lambda axis: first.shape[axis] in counts)
    shape = *first.shape[:axis], sum(part.shape[axis] for part in parts), *first.shape[axis + 1 :]
    reading = ("columns" if axis else "rows") if first.ndim == 2 else None
    return Stored(
        title,
        shape,
        first.kind,
        lambda: np.concatenate([part.values for part in parts], axis),
        reading=reading,
    )
