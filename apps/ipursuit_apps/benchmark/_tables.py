"""A benchmark's errors beside the paper's, in the terminal."""

from collections.abc import Mapping, Sequence

from ipursuit_apps import published
from ipursuit_apps.benchmark._quoted import Quoted
from ipursuit_apps.benchmark._scores import score
from ipursuit_apps.benchmark._trials import Trial
from ipursuit_apps.benchmark._video import ClipScore, mean_scores
from ipursuit_apps.console._terminal import say, say_table

_FIGURES = ["Runs", "Mean %", "Median %", "Seconds"]
_PAPER = ["Paper (quoted)"]
_YALE_B_PROTOCOL = "the mean error on Extended Yale B's pixels, over 50 sets of each size."
_HOPKINS155_PROTOCOL = "the mean / median error over all of Hopkins155."


def say_faces_table(trials: Sequence[Trial], quoted: Sequence[Quoted]) -> None:
    rows = []
    for method, size in dict.fromkeys((trial.method, trial.n_clusters) for trial in trials):
        group = [t for t in trials if (t.method, t.n_clusters) == (method, size)]
        paper = [_paper_cell(quoted, method, size, "dsc-sparse")] if quoted else []
        rows.append([method, str(size), *_figures(group), *paper])
    say_table(["Method", "Subjects", *_FIGURES, *_PAPER * bool(quoted)], rows)
    if quoted:
        say(f"Quoted from {published.PAPER}:", _YALE_B_PROTOCOL)


def say_motion_table(
    trials: Sequence[Trial], categories: Mapping[str, str | None], quoted: Sequence[Quoted]
) -> None:
    kinds = sorted({kind for kind in categories.values() if kind})
    rows = []
    for method in dict.fromkeys(trial.method for trial in trials):
        for kind in [None, *kinds] if len(kinds) > 1 else [None]:
            ours = [t for t in trials if t.method == method and kind in (None, categories[t.case])]
            for count in [*sorted({trial.n_clusters for trial in ours}), None]:
                group = [trial for trial in ours if count in (None, trial.n_clusters)]
                paper = _paper_cell(quoted, method, None if kind else count, "ipursuit")
                cells = [method, kind or "all", str(count or "all"), *_figures(group)]
                rows.append(cells + [paper] * bool(quoted))
    header = ["Method", "Sequences", "Motions", *_FIGURES, *_PAPER * bool(quoted)]
    say_table(header, rows, n_names=2)
    if quoted:
        say(f"Quoted from {published.PAPER}:", _HOPKINS155_PROTOCOL)


def say_video_tables(scores: Sequence[ClipScore]) -> None:
    rows = [
        [x.case, f"{x.n_frames:,}", str(x.n_objects), f"{x.j:.3f}", f"{x.f:.3f}"] for x in scores
    ]
    say_table(["Clip", "Frames", "Objects", "J", "F"], rows)
    rows = [
        ["ipursuit", f"{name}: {x.n_clips}", f"{x.j:.3f}", f"{x.f:.3f}", f"{x.seconds_a_frame:.2f}"]
        for name, x in mean_scores(scores).items()
    ]
    rows += [
        [f"{authors} (quoted)", "DAVIS validation: 20", f"{j:.2f}", "", ""]
        for authors, j in published.DAVIS.items()
    ]
    say_table(["Method", "Clips", "Mean J", "Mean F", "Seconds a frame"], rows, n_names=2)
    say(published.DAVIS_NOTE)


def _figures(trials: Sequence[Trial]) -> list[str]:
    summed = score(trials)
    averages = (summed.mean, summed.median, summed.seconds)
    return [str(len(trials)), *(f"{average:.2f}" for average in averages)]


def _paper_cell(quoted: Sequence[Quoted], method: str, count: int | None, own: str) -> str:
    """Quote the same method if the paper ran it, and else the paper's `own`, by name."""
    by_name = {entry.method: entry for entry in quoted if entry.n_clusters == count}
    names = published.DISPLAY_NAMES
    entry = by_name.get(names.get(method, "")) or by_name.get(names[own])
    if entry is None:
        return ""
    figures = " / ".join(f"{x:5.2f}" for x in (entry.mean, entry.median) if x is not None)
    return figures if entry.method == names.get(method) else f"{entry.method} {figures}"
