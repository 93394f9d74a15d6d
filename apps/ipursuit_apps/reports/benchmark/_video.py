"""The video benchmark: each clip's scores, and their means beside the published ones."""

from collections.abc import Sequence
from pathlib import Path

from ipursuit_apps.benchmark._video import ClipScore, mean_scores
from ipursuit_apps.published import DAVIS, DAVIS_NOTE
from ipursuit_apps.reports.common._content import Run
from ipursuit_apps.reports.common._page import write_page


def write_video_benchmark(folder: Path, run: Run, scores: Sequence[ClipScore]) -> None:
    write_page(
        folder / "index.html",
        "benchmark/video.html",
        run=run,
        scores=scores,
        means=mean_scores(scores),
        quoted=DAVIS,
        quoted_note=DAVIS_NOTE,
    )
