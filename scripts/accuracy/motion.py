"""Measure MotionSegmenter's accuracy, for the table in docs/motion.md.

Usage: python -m scripts.accuracy.motion DATA [--case NAME ...] [--seeds 3]
DATA holds the folders Hopkins155 and KT3DMoSeg.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from ipursuit import MotionSegmenter, clustering_error
from ipursuit.typing import FloatArray, IntArray
from ipursuit_datasets import TrackSet, load_sequences

Scene = tuple[FloatArray, IntArray]
"""Tracks and their true motions, with -1 for an added false track."""


def unchanged(tracks: FloatArray, truth: IntArray, rng: np.random.Generator) -> Scene:
    return tracks, truth


def broken(tracks: FloatArray, truth: IntArray, rng: np.random.Generator) -> Scene:
    """Cut each track to a random run of at least half the frames."""
    n_tracks, n_frames = tracks.shape[:2]
    lengths = rng.integers((n_frames + 1) // 2, n_frames + 1, (n_tracks, 1))
    since_start = np.arange(n_frames) - rng.integers(n_frames - lengths + 1)
    seen = (since_start >= 0) & (since_start < lengths)
    return np.where(seen[..., None], tracks, np.nan), truth


def with_false_tracks(tracks: FloatArray, truth: IntArray, rng: np.random.Generator) -> Scene:
    """Add a tenth more tracks, all of one kind: drifting, wandering, gliding or jumping."""
    count, n_frames = round(len(tracks) / 10), tracks.shape[1]
    jumping = rng.uniform(tracks.min(axis=(0, 1)), tracks.max(axis=(0, 1)), (count, n_frames, 2))
    speed = np.sqrt(np.square(np.diff(tracks, axis=1)).mean())
    walk = rng.normal(size=jumping.shape).cumsum(axis=1)
    drifting = rng.choice(tracks, count) + walk
    wandering = jumping[:, :1] + speed * walk
    gliding = jumping[:, :1] + speed * walk[:, :1] * np.arange(n_frames)[:, None]
    false = rng.choice([drifting, wandering, gliding, jumping])
    return np.vstack([tracks, false]), np.r_[truth, np.full(count, -1)]


def largest_motion(tracks: FloatArray, truth: IntArray, rng: np.random.Generator) -> Scene:
    """Keep one rigid motion, which makes a static scene before a moving camera."""
    kept = truth == np.bincount(truth).argmax()
    return tracks[kept], np.zeros_like(truth[kept])


@dataclass(frozen=True)
class Case:
    folder: str
    alter: Callable[[FloatArray, IntArray, np.random.Generator], Scene] = unchanged
    auto: bool = False


CASES = {
    "hopkins": Case("Hopkins155"),
    "broken": Case("Hopkins155", broken),
    "false-tracks": Case("Hopkins155", with_false_tracks),
    "driving": Case("KT3DMoSeg"),
    "count": Case("Hopkins155", auto=True),
    "count-driving": Case("KT3DMoSeg", auto=True),
    "count-static": Case("Hopkins155", largest_motion, auto=True),
}


class Run(NamedTuple):
    """One fit. The shares set aside are those that `outliers=True` gives -1."""

    n_motions: float
    is_right: float
    has_runner_up: float
    error: float
    true_set_aside: float
    false_set_aside: float


def run(case: Case, sequence: TrackSet, index: int, seed: int) -> Run:
    rng = np.random.default_rng([seed, index])
    truth: IntArray = np.unique(np.asarray(sequence.labels), return_inverse=True)[1]
    tracks, truth = case.alter(sequence.tracks, truth, rng)
    order = rng.permutation(len(tracks))
    tracks, truth, count = tracks[order], truth[order], int(truth.max()) + 1
    model = MotionSegmenter("auto" if case.auto else count, random_state=seed).fit(tracks)
    real, set_aside = truth >= 0, model.outlier_scores_ > 0.5
    return Run(
        count,
        model.n_clusters_ == count,
        model.runner_up_ is not None,
        100 * clustering_error(truth[real], model.labels_[real]),
        set_aside[real].mean(),
        set_aside[~real].mean() if not real.all() else np.nan,
    )


def describe(case: Case, runs: FloatArray) -> Iterator[str]:
    count, right, doubted, error, true_set_aside, false_set_aside = runs.T
    if case.auto:
        yield f"count right {right.mean():.1%}"
        yield f"a runner-up in {doubted @ right:.0f} of {right.sum():.0f} right runs"
        yield f"and in {doubted @ (1 - right):.0f} of {(1 - right).sum():.0f} wrong ones"
    yield f"error {error.mean():.2f}%, median {np.median(error):.2f}%, worst {error.max():.1f}%"
    yield ", ".join(f"{k:.0f} motions {error[count == k].mean():.2f}%" for k in np.unique(count))
    yield f"{true_set_aside.mean():.1%} of true tracks set aside"
    if not np.isnan(false_set_aside).all():
        yield f"and {false_set_aside.mean():.1%} of false ones"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--case", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    for name in options.case:
        case = CASES[name]
        sequences = load_sequences(options.data / case.folder)
        runs = Parallel(options.jobs)(
            delayed(run)(case, sequence, index, seed)
            for seed in range(options.seeds)
            for index, sequence in enumerate(sequences)
        )
        print(f"{name}: {'; '.join(describe(case, np.array(runs)))}", flush=True)


if __name__ == "__main__":
    main()
