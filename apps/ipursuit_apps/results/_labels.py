"""labels.csv."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_apps.results._csv import csv_cell, open_csv
from ipursuit_datasets import Skipped

_ROWS_AT_ONCE = 2**16
_STEPS = 10_000  # of a confidence, which has four decimals


@dataclass(frozen=True)
class LabelTable:
    """The columns of labels.csv. With `items` None, rows are named by their number.

    A `truth` of "" marks an item without a true label. `reasons` says by row why the cluster is
    -1. `columns` holds further columns of text by their headings.
    """

    items: Sequence[str] | None
    clusters: NDArray[np.integer[Any]]
    confidence: NDArray[np.floating[Any]]
    truth: NDArray[np.str_] | None
    reasons: Mapping[int, str] = field(default_factory=dict)
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def n_clusters(self) -> int:
        return int(np.count_nonzero(np.bincount(self.clusters + 1)[1:]))

    @property
    def further_columns(self) -> dict[str, Sequence[str]]:
        """The columns that follow `truth`."""
        if not self.reasons:
            return dict(self.columns)
        reasons = [""] * len(self.clusters)
        for row, reason in self.reasons.items():
            reasons[row] = reason
        return {"reason": reasons, **self.columns}

    def left_out(self) -> list[Skipped]:
        """List the items with cluster -1."""
        name = self.items.__getitem__ if self.items else str
        return [Skipped(name(row), reason) for row, reason in sorted(self.reasons.items())]

    def with_unreadable(self, skipped: Sequence[Skipped]) -> "LabelTable":
        """Give each item that could not be read its row, in input order."""
        lost = sorted((s for s in skipped if s.position is not None), key=lambda s: s.position or 0)
        if not lost or self.items is None:
            return self
        places = [(entry.position or 0) - n_before for n_before, entry in enumerate(lost)]

        def merged(column: Any, values: list[str]) -> list[str]:
            return np.insert(np.array(column, dtype=object), places, values).tolist()

        positions = [entry.position or 0 for entry in lost]
        new_rows = np.delete(np.arange(len(self.clusters) + len(lost)), positions).tolist()
        reasons = {new_rows[row]: reason for row, reason in self.reasons.items()}
        reasons |= {row: entry.reason for row, entry in zip(positions, lost, strict=True)}
        labels = [entry.label or "" for entry in lost]
        return LabelTable(
            merged(self.items, [entry.item for entry in lost]),
            np.insert(self.clusters, places, -1),
            np.insert(self.confidence, places, 0),
            None if self.truth is None else np.array(merged(self.truth, labels)),
            reasons,
            {name: merged(cells, [""] * len(lost)) for name, cells in self.columns.items()},
        )


def write_labels(folder: Path, table: LabelTable) -> None:
    """Write labels.csv, a block at a time so that millions of rows need little memory."""
    # Few values can occur in a column, so each is formatted once and then looked up.
    clusters = _endings(range(-1, int(table.clusters.max(initial=0)) + 1))
    confidences = _endings(f"{step / _STEPS:.4f}" for step in range(_STEPS + 1))
    texts: dict[str, Any] = {} if table.truth is None else {"truth": table.truth}
    texts |= table.further_columns
    text_cell = cache(lambda text: f",{csv_cell(text)}")
    numbers, width = range(len(table.clusters)), 4 + len(texts)
    with open_csv(folder / "labels.csv") as file:
        file.write(",".join(["item", "cluster", "confidence", *texts]) + "\n")
        for start in numbers[::_ROWS_AT_ONCE]:
            rows = slice(start, start + _ROWS_AT_ONCE)
            steps = np.rint(table.confidence[rows].astype(float).clip(0, 1) * _STEPS)
            cells = ["\n"] * (width * len(steps))
            cells[0::width] = (
                map(csv_cell, table.items[rows]) if table.items else map(str, numbers[rows])
            )
            cells[1::width] = clusters[table.clusters[rows] + 1].tolist()
            cells[2::width] = confidences[steps.astype(int)].tolist()
            for place, column in enumerate(texts.values(), start=3):
                cells[place::width] = map(text_cell, np.asarray(column[rows], object).tolist())
            file.write("".join(cells))


def _endings(values: Iterable[object]) -> NDArray[np.object_]:
    return np.array([f",{value}" for value in values], dtype=object)
