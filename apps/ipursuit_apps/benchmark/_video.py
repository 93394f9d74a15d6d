"""The DAVIS protocol for masks, with no help: not even the number of objects is given."""

import io
import tempfile
import time
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from ipursuit.motion import VideoSegmenter, boundary_f, mask_overlap
from ipursuit_apps.benchmark._journal import Outcome
from ipursuit_apps.results._csv import csv_cell, open_csv
from ipursuit_datasets import Clip, Video


@dataclass(frozen=True)
class ClipScore:
    """One row of results.csv. `j` and `f` are means over all frames but the first and the last."""

    case: str
    split: str | None
    n_frames: int
    n_objects: int
    j: float
    f: float
    seconds: float

    @classmethod
    def of(cls, clip: Clip, outcome: Outcome) -> "ClipScore":
        figures = (outcome[name] for name in ("n_frames", "n_objects", "j", "f", "seconds"))
        return cls(clip.name, clip.split, *figures)


@dataclass(frozen=True)
class MeanScore:
    n_clips: int
    j: float
    f: float
    seconds_a_frame: float


def packed(clip: Clip) -> NDArray[np.uint8]:
    """Return the clip's files as one archive, so that a worker needs no access to them."""
    frames = sorted(clip.source.iterdir()) if clip.source.is_dir() else [clip.source]
    members = {f"frames/{path.name}": path for path in frames if path.is_file()}
    members |= {f"masks/{place:06}.png": path for place, path in enumerate(clip.mask_files)}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, path in members.items():
            # Without the file's date, the same clip gives the same bytes, and a run can resume.
            archive.writestr(
                zipfile.ZipInfo(name.encode(errors="replace").decode()), path.read_bytes()
            )
    return np.frombuffer(buffer.getvalue(), np.uint8)


def score_clip(archive: NDArray[np.uint8]) -> Outcome:
    """Find the masks of a clip that was `packed`, and score them."""
    with tempfile.TemporaryDirectory() as scratch:
        zipfile.ZipFile(io.BytesIO(archive.tobytes())).extractall(scratch)
        frames, truth = (sorted(Path(scratch, part).glob("*")) for part in ("frames", "masks"))
        clip = Clip("", frames[0] if len(frames) == 1 else Path(scratch, "frames"), truth)
        started = time.perf_counter()
        model = VideoSegmenter().fit(Video(clip.source))
        seconds, masks = time.perf_counter() - started, model.masks_
        if len(masks) != len(truth):
            raise ValueError(f"it has {len(masks):,} frames, and {len(truth):,} true masks.")
        pairs = zip(clip.masks(), masks, strict=True)
        scores = [(mask_overlap(*pair), boundary_f(*pair)) for pair in pairs]
    j, f = np.mean(scores[1:-1] or scores, axis=0).tolist()
    counts = {"n_frames": len(masks), "n_objects": model.n_clusters_ - 1}
    return counts | {"j": j, "f": f, "seconds": seconds}


def mean_scores(scores: Sequence[ClipScore]) -> dict[str, MeanScore]:
    """Average over all clips, and over each split that the data set names."""
    groups = {"all": scores}
    for split in sorted({score.split for score in scores if score.split}):
        groups[split] = [score for score in scores if score.split == split]
    return {
        name: MeanScore(
            len(group),
            fmean(score.j for score in group),
            fmean(score.f for score in group),
            sum(score.seconds for score in group) / sum(score.n_frames for score in group),
        )
        for name, group in groups.items()
    }


def write_clip_scores(folder: Path, method: str, scores: Sequence[ClipScore]) -> None:
    with open_csv(folder / "results.csv") as file:
        file.write("method,case,n_frames,n_objects,j,f,seconds\n")
        for x in scores:
            figures = f"{x.n_frames},{x.n_objects},{x.j:.4f},{x.f:.4f},{x.seconds:.4f}"
            file.write(f"{method},{csv_cell(x.case)},{figures}\n")
