"""Name the person in each image file: by its folder, a pattern in its path, or a file of labels."""

import re
from collections.abc import Sequence

import numpy as np

from ipursuit_datasets._types import DataError
from ipursuit_datasets.labels._label_files import is_label_file, read_label_file
from ipursuit_datasets.labels._truth import Items, Truth, as_truth

_SPLITS = {"train", "training", "test", "testing", "val", "valid", "validation", "dev"}


def name_people(
    names: Sequence[str],
    *,
    labels: str | None = None,
    label_pattern: str | None = None,
    usable: Sequence[str] | None = None,
) -> Truth:
    """Return a label for each of the paths in `names`, which is "" where there is none.

    Only the folders of the `usable` images, by default all, decide which level names the people.
    """
    if label_pattern is not None:
        if labels:
            raise DataError("give either --labels or --label-pattern.")
        return _by_pattern(names, label_pattern)
    if labels not in (None, "", "folders") and labels is not None:
        if not is_label_file(labels):
            raise DataError(f"--labels must be 'folders' or a file, and there is no {labels!r}.")
        return read_label_file(labels, Items([len(names)], names=[names]))
    truth = _by_folder(names, usable or names)
    if labels and truth.labels is None:
        raise DataError("--labels folders needs every image in one of two subfolders or more.")
    return truth


def _by_pattern(names: Sequence[str], pattern: str) -> Truth:
    try:
        search = re.compile(pattern).search
    except re.error as error:
        raise DataError(
            f"--label-pattern '{pattern}' is no regular expression: {error}."
        ) from error
    people = [
        next(filter(None, found.groups() or [found[0]]), "") if (found := search(name)) else ""
        for name in names
    ]
    if not any(people):
        raise DataError(f"--label-pattern '{pattern}' matches no path, such as {names[0]!r}.")
    return as_truth(np.array(people), f"the pattern '{pattern}'")


def _by_folder(names: Sequence[str], usable: Sequence[str]) -> Truth:
    """Take the first level of folders at which the paths differ."""
    folders = {tuple(name.split("/")[:-1]) for name in usable}
    level = 0
    while True:
        found = {folder[level] if level < len(folder) else None for folder in folders}
        if found == {None}:
            return Truth()
        if None in found:
            note = "Some images lie beside the subfolders, so these are not taken as people."
            return Truth(notes=[note])
        if len(found) > 1 and not {str(name).lower() for name in found} <= _SPLITS:
            break
        level += 1
    paths = [name.split("/")[:-1] for name in names]
    people = [path[level] if level < len(path) else "" for path in paths]
    notes = []
    if any(len(folder) > level + 1 for folder in folders):
        outer = usable[0].split("/")[level]
        notes.append(f"Of nested folders, the outer one ({outer}) names the person.")
    return as_truth(np.array(people), "the subfolders", notes)
