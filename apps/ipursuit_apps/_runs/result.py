"""The steps that faces, motion and cluster have in common."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit._typing import ClusterCount
from ipursuit_apps._choices import Method
from ipursuit_apps._errors import CommandError
from ipursuit_apps._methods import Found
from ipursuit_apps._request import Request
from ipursuit_apps._result_files import LabelTable, Summary, write_labels, write_summary
from ipursuit_apps._runs.narrator import Narrator
from ipursuit_apps._terminal import tell
from ipursuit_apps._text import counted
from ipursuit_apps.reports.content import Clustering, Run
from ipursuit_datasets._types import Skipped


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
    """A scored clustering, with the lines that sum it up in the terminal."""

    found: Found
    table: LabelTable
    summary: Summary
    run: Run
    lines: Sequence[str]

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
    method: Method,
    asked: ClusterCount | None,
    parameters: Mapping[str, Any],
    cluster: Callable[[ClusterCount], Found],
    narrator: Narrator,
) -> Result:
    """Settle the number of clusters, call `cluster` with it, and score the answer."""
    n_clusters, origin = _choose_count(asked, items, request.source)
    tell(f"Clustering {counted(items.count, items.noun)} with {method}.")
    started = time.perf_counter()
    try:
        found = cluster(n_clusters)
    except ValueError as error:
        raise CommandError(f"{request.source}: {error}") from error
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
        error_percent=table.error_percent(),
        skipped=[*items.skipped, *loaded.left_out(items.unplaced)],
    )
    remarks = [f"The number of clusters {origin}.", *_describe_left_out(table, summary, items)]
    lines = [
        f"{counted(summary.n_items, items.noun)} in {counted(table.n_clusters, 'cluster')}, "
        f"by {method} in {seconds:.2f} s.",
        *remarks,
    ]
    if summary.error_percent is not None:
        n_wrong = round(summary.error_percent / 100 * summary.n_items)
        lines.append(f"Error: {summary.error_percent:.2f}% ({n_wrong:,} misplaced).")
    run = narrator.run(request, method.value, seconds, remarks)
    return Result(found, table, summary, run, lines)


def _choose_count(asked: ClusterCount | None, items: Items, name: str) -> tuple[ClusterCount, str]:
    if asked is None and items.truth is not None:
        return len(np.unique(items.truth)), "is that of the true groups in the source"
    if asked is None or asked == "auto":
        return "auto", "was estimated from the data (auto); --clusters K sets it"
    if asked > items.count:
        held = counted(items.count, items.noun)
        raise CommandError(f"--clusters {asked} is more than the {held} of {name}.")
    return asked, "was given by --clusters"


def _describe_left_out(table: LabelTable, summary: Summary, items: Items) -> Iterator[str]:
    n_left_out = int(np.count_nonzero(table.clusters < 0))
    n_unreadable = summary.n_items - items.count
    causes = {"unreadable or blank": n_unreadable, items.unplaced: n_left_out - n_unreadable}
    for cause, number in causes.items():
        if number:
            yield f"Left out with cluster -1: {counted(number, items.noun)}, {cause}."
    if summary.error_percent is not None and 0 < n_left_out < summary.n_items:
        n_wrong = round(summary.error_percent / 100 * summary.n_items) - n_left_out
        among_placed = 100 * n_wrong / (summary.n_items - n_left_out)
        yield f"Those left out count as misplaced. Without them the error is {among_placed:.2f}%."
