"""The steps that faces, motion and cluster have in common."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import ClusterCount
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._rewording import in_options
from ipursuit_apps.console._terminal import tell
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._choices import Goal, Method
from ipursuit_apps.methods._found import Found
from ipursuit_apps.reports.common._content import Clustering, Run
from ipursuit_apps.results._labels import LabelTable, write_labels
from ipursuit_apps.results._summary import Summary, write_summary
from ipursuit_apps.runs._narrator import Narrator
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import Skipped


@dataclass(frozen=True)
class Items:
    """What is to be clustered: its names, its truth, and the words for it.

    `names` is None for numbered rows. `unplaced` is the reason why a method gives an item -1.
    """

    noun: str
    count: int
    names: Sequence[str] | None
    truth: NDArray[np.str_] | None
    unplaced: str
    skipped: Sequence[Skipped] = ()


@dataclass(frozen=True)
class Result:
    """A scored clustering, with the lines that sum it up in the terminal.

    `clustered` has a row for each item that the method got.
    """

    found: Found
    clustered: LabelTable
    summary: Summary
    run: Run
    lines: Sequence[str]

    @property
    def table(self) -> LabelTable:
        """All of labels.csv, with the rows of the items that could not be read."""
        return self.clustered.with_unreadable(self.summary.skipped)

    def with_columns(self, **columns: Sequence[str]) -> "Result":
        """Add columns to labels.csv. Each has a text for each item that the method got."""
        extended = replace(self.clustered, columns={**self.clustered.columns, **columns})
        return replace(self, clustered=extended)

    def with_fields(self, **fields: Any) -> "Result":
        """Add fields to result.json."""
        return replace(self, summary=replace(self.summary, extra={**self.summary.extra, **fields}))

    @property
    def clustering(self) -> Clustering:
        found = self.found
        error = self.summary.error_percent
        return Clustering(found.labels, found.confidence, error, found.count_scores)

    def write_files(self, folder: Path) -> None:
        write_labels(folder, self.table)
        write_summary(folder, self.summary)


def cluster_and_score(
    request: Request,
    items: Items,
    goal: Goal,
    parameters: Mapping[str, Any],
    cluster: Callable[[ClusterCount], Found],
    narrator: Narrator,
) -> Result:
    """Settle the number of clusters, call `cluster` with it, and score the answer."""
    method = goal.method
    n_clusters, origin = _choose_count(goal.clusters, items, request.source)
    tell(f"Clustering {counted(items.count, items.noun)} with {method}.")
    started = time.perf_counter()
    try:
        found = cluster(n_clusters)
    except (ValueError, MemoryError) as error:
        raise CommandError(f"{request.source}: {_explain_refusal(error, method)}") from error
    seconds = time.perf_counter() - started

    loaded = LabelTable(items.names, found.labels, found.confidence, items.truth)
    table = loaded.with_unreadable(items.skipped)
    summary = Summary(
        method=method.value,
        parameters={"clusters": n_clusters, **parameters},
        seed=request.seed,
        n_items=len(table.clusters),
        n_clusters=table.n_clusters,
        seconds=seconds,
        error_percent=loaded.error_percent(),
        skipped=[*items.skipped, *loaded.left_out(items.unplaced)],
    )
    remarks = [f"The number of clusters {origin}.", *_describe_left_out(loaded, summary, items)]
    lines = [
        f"{counted(summary.n_items, items.noun)} in {counted(table.n_clusters, 'cluster')}, "
        f"by {method} in {seconds:.2f} s.",
        *remarks,
    ]
    if summary.error_percent is not None:
        wrong = f"{_n_misplaced(summary.error_percent, items):,} of {items.count:,} misplaced"
        lines.append(f"Clustering error: {summary.error_percent:.2f}% ({wrong}).")
    run = narrator.run(request, method.value, seconds, remarks)
    return Result(found, loaded, summary, run, lines)


def _choose_count(asked: ClusterCount | None, items: Items, name: str) -> tuple[ClusterCount, str]:
    if asked is None and items.truth is not None:
        n_groups = len(np.unique(items.truth))
        if n_groups > max(10, 0.9 * items.count):
            raise CommandError(
                f"{name} has {n_groups:,} different true labels for "
                f"{counted(items.count, items.noun)}, so they name no groups. "
                "Give --clusters K or --clusters auto."
            )
        return n_groups, "is that of the true groups in the source"
    if asked is None or asked == "auto":
        return "auto", "was estimated from the data (auto)"
    if asked > items.count:
        held = counted(items.count, items.noun)
        raise CommandError(f"--clusters {asked} is more than the {held} of {name}.")
    return asked, "was given by --clusters"


def _n_misplaced(error_percent: float, items: Items) -> int:
    return round(error_percent / 100 * items.count)


def _describe_left_out(loaded: LabelTable, summary: Summary, items: Items) -> Iterator[str]:
    error = summary.error_percent
    if n_unreadable := summary.n_items - items.count:
        unreadable = f"{counted(n_unreadable, items.noun)}, unreadable or blank"
        yield f"Left out with cluster -1: {unreadable}{' and not scored' * (error is not None)}."
    if n_unplaced := int(np.count_nonzero(loaded.clusters < 0)):
        yield f"Left out with cluster -1: {counted(n_unplaced, items.noun)}, {items.unplaced}."
        if error is not None and n_unplaced < items.count:
            others = 100 * (_n_misplaced(error, items) - n_unplaced) / (items.count - n_unplaced)
            yield f"Those count as misplaced. Among the others the error is {others:.2f}%."


def _explain_refusal(error: ValueError | MemoryError, method: Method) -> str:
    """Return why a method refused, with the option that takes data of any size if that is why."""
    if not isinstance(error, MemoryError):
        return in_options(str(error))
    reason = str(error).rstrip(". ") or "There is not enough memory"
    frugal = method in (Method.IPURSUIT, Method.FUSED)
    return f"{reason}." if frugal else f"{reason}. --method ipursuit needs the least memory."
