"""The motion benchmark: errors beside the published figures, and a player for each sequence."""

import itertools
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from ipursuit_apps.benchmark._quoted import Quoted, quoted_scores
from ipursuit_apps.benchmark._scores import measured_scores
from ipursuit_apps.benchmark._trials import Trial
from ipursuit_apps.published import PAPER
from ipursuit_apps.reports.common._charts import chart
from ipursuit_apps.reports.common._content import Clustering, Run
from ipursuit_apps.reports.common._page import Picture, colour_of, write_page
from ipursuit_apps.reports.motion._player import stage_values
from ipursuit_apps.reports.motion._scene import Scene
from ipursuit_datasets import TrackSet

PLAYERS = "sequences"
ERROR_EDGES = (0, 1, 2, 5, 10, 20)
DISTRIBUTION = Picture(
    "error_distribution.png",
    "Distribution of errors",
    "How many sequences fall in each range of error.",
)


@dataclass(frozen=True)
class MotionBenchmark:
    """Runs on sequences. `clusterings` is keyed by a trial's (method, case)."""

    run: Run
    trials: Sequence[Trial]
    sequences: Sequence[TrackSet]
    clusterings: Mapping[tuple[str, str], Clustering] = field(default_factory=dict)
    quoted: Sequence[Quoted] = ()


@dataclass(frozen=True)
class Entry:
    """A row of the table of sequences. `page` is its player, and `trials` are by method."""

    sequence: TrackSet
    page: str
    trials: Mapping[str, Trial]


def write_motion_benchmark(folder: Path, content: MotionBenchmark) -> None:
    """Write index.html, error_distribution.png and, in a subfolder, the players."""
    entries = _entries(content)
    (folder / PLAYERS).mkdir(exist_ok=True)
    for entry in entries:
        _write_sequence(folder, entry, content)
    _save_distribution(folder / DISTRIBUTION.file, content.trials)

    counts = sorted({trial.n_clusters for trial in content.trials})
    by_category: dict[str, list[Trial]] = defaultdict(list)
    for entry in entries:
        if entry.sequence.category:
            by_category[entry.sequence.category] += list(entry.trials.values())
    write_page(
        folder / "index.html",
        "benchmark/motion.html",
        run=content.run,
        entries=entries,
        counts=counts,
        measured=measured_scores(content.trials),
        quoted=quoted_scores(content.quoted, counts),
        categories={name: measured_scores(trials) for name, trials in by_category.items()},
        paper=PAPER,
        chart=DISTRIBUTION,
    )


def _entries(content: MotionBenchmark) -> list[Entry]:
    trials: dict[str, dict[str, Trial]] = defaultdict(dict)
    for trial in content.trials:
        trials[trial.case][trial.method] = trial
    entries = []
    for number, sequence in enumerate(content.sequences, start=1):
        # The number keeps apart names that differ only in case, or in what a file name cannot hold.
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", sequence.name)[:60]
        entries.append(Entry(sequence, f"{PLAYERS}/{number:03}-{stem}.html", trials[sequence.name]))
    return entries


def _write_sequence(folder: Path, entry: Entry, content: MotionBenchmark) -> None:
    sequence = entry.sequence
    clusterings = {method: content.clusterings[method, sequence.name] for method in entry.trials}
    write_page(
        folder / entry.page,
        "benchmark/sequence.html",
        run=content.run,
        trials=list(entry.trials.values()),
        **stage_values(sequence, Scene.of(sequence), clusterings),
    )


def error_histogram(errors: Sequence[float]) -> dict[str, int]:
    """Count the errors in ranges that include their upper end, so that 0 has its own."""
    ranges = (f"{low}–{high}" for low, high in itertools.pairwise(ERROR_EDGES))
    names = ["0", *ranges, f"> {ERROR_EDGES[-1]}"]
    counts = np.bincount(np.searchsorted(ERROR_EDGES, errors), minlength=len(names))
    return dict(zip(names, counts.tolist(), strict=True))


def _save_distribution(path: Path, trials: Sequence[Trial]) -> None:
    methods = list(dict.fromkeys(trial.method for trial in trials))
    width = 0.8 / len(methods)
    with chart(path) as axes:
        for place, method in enumerate(methods):
            counts = error_histogram([t.error_percent for t in trials if t.method == method])
            lefts = np.arange(len(counts)) - 0.4 + place * width
            heights = list(counts.values())
            bars = axes.bar(
                lefts, heights, width, align="edge", color=colour_of(place), label=method
            )
            if len(methods) <= 3:
                axes.bar_label(bars, [str(height or "") for height in heights], padding=2, size=9)
        axes.set_xticks(range(len(counts)), list(counts))
        axes.set(xlabel="error (%)", ylabel="sequences")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(visible=False, axis="x")
        axes.legend(ncols=1 + len(methods) // 5)
