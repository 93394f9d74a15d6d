"""The steps that faces, motion and cluster have in common."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import ClusterCount, IntArray
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._rewording import in_options
from ipursuit_apps.console._terminal import tell
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._choices import Goal, Method
from ipursuit_apps.methods._found import OUTLIER, Found
from ipursuit_apps.reports.common._content import Clustering, Run
from ipursuit_apps.results._labels import LabelTable, write_labels
from ipursuit_apps.results._scores import Scores, score
from ipursuit_apps.results._summary import Summary, write_summary
from ipursuit_apps.runs._narrator import Narrator
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import Skipped


@dataclass(frozen=True)
class Items:
    """What is to be clustered: its names, its truth, and the words for it.

    `names` is None for numbered rows. An item whose `truth` is "" is neither scored nor counted.
    `unplaced` is the reason why a method cannot use an item. `skipped` has the items that the
    method never gets, and `unusable` sums up why. They have an `unusable_noun` if they are of
    another kind, as a photo is beside faces.
    """

    noun: str
    count: int
    names: Sequence[str] | None
    truth: NDArray[np.str_] | None
    unplaced: str
    skipped: Sequence[Skipped] = ()
    unusable: str = "unreadable or blank"
    unusable_noun: str | None = None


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

    @property
    def clustering(self) -> Clustering:
        found, summary = self.found, self.summary
        return Clustering(
            found.labels,
            found.confidence,
            summary.error_percent,
            found.count_scores,
            is_estimated=summary.parameters["clusters"] == "auto",
            runner_up=found.runner_up,
            pairwise_f=summary.pairwise_f,
            bcubed_f=summary.bcubed_f,
        )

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

    reasons = dict.fromkeys(np.flatnonzero(found.labels < 0).tolist(), items.unplaced)
    reasons |= found.reasons
    loaded = LabelTable(items.names, found.labels, found.confidence, items.truth, reasons)
    scores = score(loaded)
    summary = Summary(
        method=method.value,
        parameters={"clusters": n_clusters, **parameters, "outliers": goal.outliers},
        seed=request.seed,
        n_items=items.count + sum(entry.position is not None for entry in items.skipped),
        n_clusters=loaded.n_clusters,
        seconds=seconds,
        error_percent=scores.error_percent if scores else None,
        skipped=[*items.skipped, *loaded.left_out()],
        pairwise_f=scores.pairwise_f if scores else None,
        bcubed_f=scores.bcubed_f if scores else None,
        extra={"grouping": found.grouping} if found.grouping else {},
    )
    remarks = [
        *_describe_choice(found, origin),
        *_describe_left_out(loaded, summary, scores, items),
    ]
    n_items = items.count if items.unusable_noun else summary.n_items
    lines = [
        f"{counted(n_items, items.noun)} in {_describe_sizes(found.labels, items.noun)}, "
        f"by {method} in {seconds:.2f} s.",
        *remarks,
    ]
    if scores:
        wrong = f"{scores.n_misplaced:,} of {scores.n_scored:,} misplaced"
        lines.append(f"Clustering error: {scores.error_percent:.2f}% ({wrong}).")
        lines.append(f"Pairwise F: {scores.pairwise_f:.3f}. BCubed F: {scores.bcubed_f:.3f}.")
    run = narrator.run(request, method.value, seconds, remarks)
    return Result(found, loaded, summary, run, lines)


def _choose_count(asked: ClusterCount | None, items: Items, name: str) -> tuple[ClusterCount, str]:
    truth = () if items.truth is None else items.truth[items.truth != ""]
    if asked is None and len(truth):
        n_groups = len(np.unique(truth))
        if n_groups > max(10, 0.9 * len(truth)):
            raise CommandError(
                f"{name} has {n_groups:,} different true labels for "
                f"{counted(len(truth), items.noun)}, so they name no groups. "
                "Give --clusters K or --clusters auto."
            )
        return n_groups, "is that of the true groups in the source"
    if asked is None or asked == "auto":
        return "auto", "was estimated from the data (auto)"
    if asked > items.count:
        held = counted(items.count, items.noun)
        raise CommandError(f"--clusters {asked} is more than the {held} of {name}.")
    return asked, "was given by --clusters"


def _describe_sizes(labels: IntArray, noun: str) -> str:
    sizes = np.bincount(labels[labels >= 0])
    n_single = np.count_nonzero(sizes == 1)
    singles = f" ({n_single:,} with a single {noun})" if n_single else ""
    return counted(int(np.count_nonzero(sizes)), "cluster") + singles


def _describe_choice(found: Found, origin: str) -> Iterator[str]:
    yield f"The number of clusters {origin}."
    if found.runner_up is not None:
        yield (
            f"The evidence for it is weak. The runner-up is {found.runner_up:,}: "
            f"to compare, run again with --clusters {found.runner_up}."
        )
    if found.grouping:
        yield f"Grouped by {found.grouping}."


def _describe_left_out(
    loaded: LabelTable, summary: Summary, scores: Scores | None, items: Items
) -> Iterator[str]:
    if n_unusable := summary.n_items - items.count:
        unusable = f"{counted(n_unusable, items.unusable_noun or items.noun)}, {items.unusable}"
        yield f"Left out with cluster -1: {unusable}{' and not scored' * bool(scores)}."
    for reason, count in Counter(loaded.reasons.values()).items():
        why = f" that fit{'s' * (count == 1)} no cluster" if reason == OUTLIER else f", {reason}"
        yield f"Left out with cluster -1: {counted(count, items.noun)}{why}."
    if scores and 0 < scores.n_left_out < scores.n_scored:
        others = (scores.n_misplaced - scores.n_left_out) / (scores.n_scored - scores.n_left_out)
        yield f"Those count as misplaced. Among the others the error is {others:.2%}."
    if scores and (n_unlabelled := items.count - scores.n_scored):
        yield f"Clustered but not scored: {counted(n_unlabelled, items.noun)} without a true label."


def _explain_refusal(error: ValueError | MemoryError, method: Method) -> str:
    """Return why a method refused, with the option that takes data of any size if that is why."""
    if not isinstance(error, MemoryError):
        return in_options(str(error))
    reason = str(error).rstrip(". ") or "There is not enough memory"
    frugal = method in (Method.IPURSUIT, Method.FUSED)
    return f"{reason}." if frugal else f"{reason}. --method ipursuit needs the least memory."
