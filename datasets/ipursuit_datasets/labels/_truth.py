"""True labels as text, spelt one way each, and the sentence that says what was read."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources._doubt import listed
from ipursuit_datasets.tables._numbers import is_missing

# With this many letters in both cases, the labels are an alphabet and "a" is not "A".
_ALPHABET_PAIRS = 10


class Items(NamedTuple):
    """What the labels must fit.

    There may be several `counts` while the labels have yet to show which axis holds the items.
    `maps` are the shapes that a label map may have. Each of `names` names all items in some way.
    """

    counts: Collection[int]
    maps: Collection[tuple[int, ...]] = ()
    names: Sequence[Sequence[str]] = ()


@dataclass(frozen=True)
class Truth:
    """A label for each item, or a map of them, and where they were found. "" is no label."""

    labels: NDArray[np.str_] | None = None
    origin: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def count(self) -> int | None:
        return None if self.labels is None else self.labels.size

    def summary(self, what: str) -> str:
        """Return the sentence that says `what` was read, and with which labels."""
        if self.labels is None:
            return f"Read {what}, without true labels."
        return f"Read {what}, with true labels from {self.origin}."


def as_truth(values: NDArray[Any], origin: str, notes: Sequence[str] = ()) -> Truth:
    """Write `values` as text, whole numbers without a decimal point, and unify their spelling."""
    values = np.asarray(values)
    if values.dtype.kind == "S":
        values = np.strings.decode(values, "utf-8", "replace")
    elif values.dtype.kind == "f":
        if (missing := np.flatnonzero(~np.isfinite(values))).size:
            raise DataError(f"the label of item {missing[0]} is {values.flat[missing[0]]}.")
        if is_whole(values):
            values = values.astype(np.int64)
    distinct, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    spellings = [str(label).strip() for label in distinct.tolist()]
    usual, merged = _usual_spellings(spellings, counts.tolist())
    notes = [*notes, *merged]
    if "" in spellings:
        notes.append(f"Items without a label are not scored: {counts[spellings.index('')]:,}.")
    if gaps := [repr(label) for label in dict.fromkeys(usual) if label and is_missing(label)]:
        notes.append(f"These look like no value, but each counts as a true group: {listed(gaps)}.")
    return Truth(np.array(usual)[places].reshape(values.shape), origin, notes)


def is_whole(values: NDArray[Any]) -> bool:
    """Tell whether `values` are whole numbers or text, as labels are."""
    if values.dtype.kind != "f":
        return True
    return bool(np.all((values == np.round(values)) & (np.abs(values) < np.float64(2**53))))


def _usual_spellings(spellings: list[str], counts: list[int]) -> tuple[list[str], list[str]]:
    """Give each spelling the commonest of those that differ from it only by a slip."""
    alike: dict[str, list[str]] = defaultdict(list)
    for _, spelling in sorted(zip(counts, spellings, strict=True), key=lambda pair: -pair[0]):
        plain = " ".join(unicodedata.normalize("NFKC", spelling).casefold().split())
        alike[plain.rstrip(".。") or plain].append(spelling)
    groups = [group for group in alike.values() if len(set(group)) > 1]
    if not groups:
        return spellings, []
    pairs = listed((" and ".join(map(repr, group)) for group in groups), "; ")
    if sum(len(group[0]) == 1 for group in groups) >= _ALPHABET_PAIRS:
        return spellings, [f"Letters that differ only in case are different labels: {pairs}."]
    usual = {spelling: group[0] for group in groups for spelling in group}
    note = f"Labels that differ only in case, width or a full stop count as one: {pairs}."
    return [usual.get(spelling, spelling) for spelling in spellings], [note]
