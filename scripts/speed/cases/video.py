"""Masks of a video, by the whole command."""

import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ipursuit.motion import mask_overlap
from ipursuit_datasets import Clip, Video, load_clips, make_scene
from scripts.speed.measure import Case, Timing, run_command, timed


def _masked(clip: Clip, out: Path) -> tuple[float, int, float]:
    """Return the command's seconds, its peak memory, and 1 − J."""
    seconds, peak = run_command("motion", str(clip.source), "--out", str(out))
    masks = (np.asarray(Image.open(path)) for path in sorted((out / "masks").iterdir()))
    return seconds, peak, 1 - float(np.mean(list(map(mask_overlap, clip.masks(), masks))))


def _beside_flow(folder: Path) -> Timing:
    import cv2

    clip = load_clips(folder)[0]
    with tempfile.TemporaryDirectory() as scratch:
        seconds, peak, error = _masked(clip, Path(scratch, "out"))
    greys = [cv2.cvtColor(x, cv2.COLOR_RGB2GRAY) for x in Video(clip.source) if x is not None]
    search: Any = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)

    def flow_both_ways() -> None:
        for first, second in pairwise(greys):
            search.calc(first, second, None)
            search.calc(second, first, None)

    return Timing(seconds, "DIS flow both ways", timed(flow_both_ways)[0], error, peak_bytes=peak)


def _street(folder: Path, n_frames: int) -> Clip:
    """Save the rendered street, played forwards and backwards in turn."""
    scene = make_scene()
    there_and_back = [*range(len(scene.pictures) - 1), *range(len(scene.pictures) - 1, 0, -1)]
    (folder / "masks").mkdir(parents=True)
    for number, frame in enumerate(np.resize(there_and_back, n_frames)):
        Image.fromarray(scene.pictures[frame]).save(folder / f"{number}.jpg", quality=90)
        Image.fromarray(scene.masks[frame]).save(folder / "masks" / f"{number}.png")
    return load_clips(folder)[0]


def _ten_times_as_long() -> Timing:
    with tempfile.TemporaryDirectory() as scratch:
        short, long = (
            _masked(_street(Path(scratch, str(n)), n), Path(scratch, f"out{n}"))
            for n in (130, 1300)
        )
    note = f"130 frames: {short[1] / 1e9:.2f} GB"
    return Timing(long[0], "130 frames", short[0], long[2], note, long[1])


CASES = {
    "masks": Case("`ipursuit motion`, a DAVIS clip", 6, _beside_flow, "DAVIS", "cv2"),
    "long-video": Case("`ipursuit motion`, 1,300 frames", 10, _ten_times_as_long, module="cv2"),
}
