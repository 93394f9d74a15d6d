"""The faces benchmark: error against the number of subjects, beside the published figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ipursuit_apps.benchmark._quoted import Quoted, quoted_scores
from ipursuit_apps.benchmark._scores import Score, measured_scores
from ipursuit_apps.benchmark._trials import Trial
from ipursuit_apps.published import PAPER
from ipursuit_apps.reports.common._charts import MARKERS, chart, legend_beside, root_error_axis
from ipursuit_apps.reports.common._content import Run
from ipursuit_apps.reports.common._lettering import MUTED
from ipursuit_apps.reports.common._page import Picture, colour_of, write_page

Curves = Mapping[str, Mapping[int | None, Score | Quoted]]

ERRORS = Picture(
    "error_by_subjects.png",
    "Error against the number of subjects",
    "Means over the random sets of subjects. Lower is better.",
)
MOST_TICKS = 14


@dataclass(frozen=True)
class FacesBenchmark:
    """Runs on random sets of subjects. `quoted` is empty for data without published figures."""

    run: Run
    trials: Sequence[Trial]
    quoted: Sequence[Quoted] = ()


def write_faces_benchmark(folder: Path, content: FacesBenchmark) -> None:
    """Write index.html and error_by_subjects.png."""
    sizes = sorted({trial.n_clusters for trial in content.trials})
    measured = measured_scores(content.trials)
    quoted = quoted_scores(content.quoted, sizes)
    _save_errors(folder / ERRORS.file, sizes, measured, quoted)
    write_page(
        folder / "index.html",
        "benchmark/faces.html",
        run=content.run,
        n_runs=len(content.trials),
        sizes=sizes,
        measured=measured,
        quoted=quoted,
        paper=PAPER,
        chart=ERRORS,
    )


def _save_errors(path: Path, sizes: list[int], measured: Curves, quoted: Curves) -> None:
    with chart(path, width=7.4) as axes:
        largest = 0.0
        for is_ours, curves in ((True, measured), (False, quoted)):
            for place, (method, scores) in enumerate(curves.items()):
                means = {size: scores[size].mean for size in sizes if size in scores}
                largest = max([largest, *means.values()])
                (line,) = axes.plot(
                    list(means), list(means.values()), marker=MARKERS[place % len(MARKERS)]
                )
                if is_ours:
                    line.set(label=method, color=colour_of(place), linewidth=2.4, zorder=3)
                else:
                    line.set(label=f"{method} (quoted)", color=MUTED, linewidth=1, linestyle="--")
                    line.set(markerfacecolor="white", markersize=5.5)
        root_error_axis(axes, largest, "mean error")
        axes.set_xlabel("subjects")
        if len(sizes) <= MOST_TICKS:
            axes.set_xticks(sizes)
        legend_beside(axes)
