"""The tables and the summary in a result folder."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from ipursuit import clustering_error
from ipursuit_apps._text import encodable
from ipursuit_apps.reports.content import Trial
from ipursuit_datasets import Skipped, guard_cell

FORMAT_VERSION = 1
_ROWS_AT_ONCE = 2**16
_STEPS = 10_000
# The csv module would leave a semicolon, a tab or a carriage return bare, and spreadsheets split
# cells at those too.
_NEEDS_QUOTES = re.compile('[,;"\t\r\n]')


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
    # Few values can occur in a column, so each is formatted once and then looked up.
    clusters = _endings(range(-1, int(table.clusters.max()) + 1))
    confidences = _endings(f"{step / _STEPS:.4f}" for step in range(_STEPS + 1))
    truth_cell = cache(lambda name: f",{csv_cell(name)}\n")
    numbers = range(len(table.clusters))
    with _open_csv(folder / "labels.csv") as file:
        file.write(f"item,cluster,confidence{',truth' * (table.truth is not None)}\n")
        for start in numbers[::_ROWS_AT_ONCE]:
            rows = slice(start, start + _ROWS_AT_ONCE)
            steps = np.rint(table.confidence[rows].astype(float).clip(0, 1) * _STEPS)
            cells = ["\n"] * (4 * len(steps))
            cells[0::4] = (
                map(csv_cell, table.items[rows]) if table.items else map(str, numbers[rows])
            )
            cells[1::4] = clusters[table.clusters[rows] + 1].tolist()
            cells[2::4] = confidences[steps.astype(int)].tolist()
            if table.truth is not None:
                cells[3::4] = map(truth_cell, table.truth[rows].tolist())
            file.write("".join(cells))


def _endings(values: Iterable[object]) -> NDArray[np.object_]:
    return np.array([f",{value}" for value in values], dtype=object)


def write_trials(folder: Path, trials: Iterable[Trial]) -> None:
    """Write a benchmark's results.csv."""
    with _open_csv(folder / "results.csv") as file:
        file.write("method,case,n_clusters,error_percent,seconds\n")
        for trial in trials:
            figures = f"{trial.n_clusters},{trial.error_percent:.4f},{trial.seconds:.4f}"
            file.write(f"{trial.method},{csv_cell(trial.case)},{figures}\n")


def csv_cell(text: str) -> str:
    """Return a cell that any spreadsheet takes as one piece of text, and never as a formula."""
    cell = guard_cell(encodable(text))
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _open_csv(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", newline="")


def write_summary(folder: Path, summary: Summary) -> None:
    """Write result.json."""
    skipped = [{"item": encodable(s.item), "reason": encodable(s.reason)} for s in summary.skipped]
    fields = {"format_version": FORMAT_VERSION, "version": version("ipursuit"), **vars(summary)}
    fields |= {"seconds": round(summary.seconds, 4), "skipped": skipped}
    (folder / "result.json").write_text(json.dumps(fields, indent=2) + "\n", encoding="utf-8")
