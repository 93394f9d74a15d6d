"""The tables and the summary in a result folder."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit import clustering_error
from ipursuit_apps._text import csv_cell, encodable
from ipursuit_apps.reports.content import Trial
from ipursuit_datasets._types import Skipped

FORMAT_VERSION = 1
_ROWS_AT_ONCE = 2**16


@dataclass(frozen=True)
class LabelTable:
    """The columns of labels.csv. With `items` None, rows are named by their number."""

    items: Sequence[str] | None
    clusters: NDArray[np.integer[Any]]
    confidence: NDArray[np.floating[Any]]
    truth: NDArray[np.str_] | None

    @property
    def n_clusters(self) -> int:
        return int(np.count_nonzero(np.bincount(self.clusters + 1)[1:]))

    def error_percent(self) -> float | None:
        """Score the table. An item with cluster -1 counts as misplaced."""
        return None if self.truth is None else 100 * clustering_error(self.truth, self.clusters)

    def left_out(self, reason: str) -> list[Skipped]:
        """List the items with cluster -1."""
        rows = np.flatnonzero(self.clusters < 0).tolist()
        return [Skipped(self.items[row] if self.items else str(row), reason) for row in rows]

    def with_unreadable(self, skipped: Sequence[Skipped]) -> "LabelTable":
        """Give each item that could not be read its row, in input order."""
        lost = sorted((s for s in skipped if s.position is not None), key=lambda s: s.position or 0)
        if not lost or self.items is None:
            return self
        places = [(entry.position or 0) - n_before for n_before, entry in enumerate(lost)]

        def merged(column: Any, values: list[str]) -> list[str]:
            return np.insert(np.array(column, dtype=object), places, values).tolist()

        labels = [entry.label or "" for entry in lost]
        return LabelTable(
            merged(self.items, [entry.item for entry in lost]),
            np.insert(self.clusters, places, -1),
            np.insert(self.confidence, places, 0),
            None if self.truth is None else np.array(merged(self.truth, labels)),
        )


@dataclass(frozen=True)
class Summary:
    """The fields of result.json, after its two version numbers."""

    method: str
    parameters: Mapping[str, Any]
    seed: int
    n_items: int
    n_clusters: int
    seconds: float
    error_percent: float | None
    skipped: Sequence[Skipped] = field(default_factory=list)


def write_labels(folder: Path, table: LabelTable) -> None:
    """Write labels.csv, a block at a time so that millions of rows need little memory."""
    header = ["item", "cluster", "confidence", *["truth"] * (table.truth is not None)]
    starts = range(0, len(table.clusters), _ROWS_AT_ONCE)
    blocks = (_label_rows(table, slice(start, start + _ROWS_AT_ONCE)) for start in starts)
    _write_csv(folder / "labels.csv", header, blocks)


def _label_rows(table: LabelTable, rows: slice) -> Iterable[Sequence[Any]]:
    numbers = range(len(table.clusters))
    columns: list[Iterable[Any]] = [
        numbers[rows] if table.items is None else map(csv_cell, table.items[rows]),
        table.clusters[rows].tolist(),
        map("{:.4f}".format, table.confidence[rows].tolist()),
    ]
    if table.truth is not None:
        columns.append(map(csv_cell, table.truth[rows].tolist()))
    return zip(*columns, strict=True)


def write_trials(folder: Path, trials: Iterable[Trial]) -> None:
    """Write a benchmark's results.csv."""
    header = ["method", "case", "n_clusters", "error_percent", "seconds"]
    rows = (
        (t.method, csv_cell(t.case), t.n_clusters, f"{t.error_percent:.4f}", f"{t.seconds:.4f}")
        for t in trials
    )
    _write_csv(folder / "results.csv", header, [rows])


def _write_csv(path: Path, header: list[str], blocks: Iterable[Iterable[Sequence[Any]]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        for rows in blocks:
            writer.writerows(rows)


def write_summary(folder: Path, summary: Summary) -> None:
    """Write result.json."""
    skipped = [{"item": encodable(s.item), "reason": encodable(s.reason)} for s in summary.skipped]
    fields = {"format_version": FORMAT_VERSION, "version": version("ipursuit"), **vars(summary)}
    fields |= {"seconds": round(summary.seconds, 4), "skipped": skipped}
    (folder / "result.json").write_text(json.dumps(fields, indent=2) + "\n", encoding="utf-8")
