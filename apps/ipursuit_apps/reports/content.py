"""What a run hands to the pages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets import ImageSet, TrackSet

if TYPE_CHECKING:
    from ipursuit.diagnostics import Diagnosis


@dataclass(frozen=True)
class Run:
    """Where a result comes from.

    `source` is a short name for the heading, `command` the line that repeats the run, and `notes`
    are all the sentences to show: the loader's, the warnings, how the cluster count was chosen.
    """

    source: str
    command: str
    method: str
    seconds: float
    notes: Sequence[str] = ()
    synthetic: bool = False


@dataclass(frozen=True)
class Clustering:
    """A method's answer, with one entry for each image, track or row that was loaded.

    A label of -1 marks an item left out. `error_percent` is the figure in result.json, and
    `count_scores` the evidence for each candidate count (higher is better) where it was estimated.
    """

    labels: NDArray[np.integer[Any]]
    confidence: NDArray[np.floating[Any]]
    error_percent: float | None = None
    count_scores: Mapping[int, float] | None = None


@dataclass(frozen=True)
class Gallery:
    """Clustered faces.

    `affinity` is a dense or sparse square matrix over the images. `neighbors` has a row of image
    indices for each image, best first, -1 for none. A method may have neither.
    """

    run: Run
    faces: ImageSet
    clustering: Clustering
    affinity: Any = None
    neighbors: NDArray[np.integer[Any]] | None = None


@dataclass(frozen=True)
class Player:
    """Segmented tracks."""

    run: Run
    sequence: TrackSet
    clustering: Clustering


@dataclass(frozen=True)
class Points:
    """Clustered rows. `X` may be a memory map, of which only a sample is read."""

    run: Run
    X: NDArray[Any]
    truth: NDArray[np.str_] | None
    clustering: Clustering
    diagnosis: "Diagnosis"
    affinity: Any = None
    affine: bool = False


@dataclass(frozen=True)
class Trial:
    """One row of results.csv. In the motion benchmark, `case` is the sequence's name."""

    method: str
    case: str
    n_clusters: int
    error_percent: float
    seconds: float


@dataclass(frozen=True)
class Quoted:
    """A published error in percent.

    `n_clusters` is the number of subjects or motions, and `category` a kind of sequence; None
    stands for all of them. `source` names the publication.
    """

    method: str
    source: str
    n_clusters: int | None
    mean: float
    median: float | None = None
    category: str | None = None


@dataclass(frozen=True)
class FacesBenchmark:
    """Runs on random sets of subjects. `quoted` is empty for data without published figures."""

    run: Run
    trials: Sequence[Trial]
    quoted: Sequence[Quoted] = ()


@dataclass(frozen=True)
class MotionBenchmark:
    """Runs on sequences. `clusterings` is keyed by a trial's (method, case)."""

    run: Run
    trials: Sequence[Trial]
    sequences: Sequence[TrackSet]
    clusterings: Mapping[tuple[str, str], Clustering] = field(default_factory=dict)
    quoted: Sequence[Quoted] = ()


@dataclass(frozen=True)
class Demo:
    """The demo's two results, already written to the subfolders `faces` and `motion`."""

    gallery: Gallery
    player: Player
