"""Measure the tables of docs/counting.md: python -m scripts.accuracy.points DATA_FOLDER.

True labels score each run, and give the number of clusters where a table says so.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.datasets import load_digits

from ipursuit import DSC, bcubed_f, clustering_error, pairwise_f
from ipursuit_datasets import load_points

Labelled = tuple[NDArray[Any], NDArray[Any]]

MATRICES = ("COIL20", "ORL_32x32", "Yale", "YaleB_32x32", "CMU_PIE")


def matrices(data: Path) -> Iterator[tuple[str, Labelled]]:
    for name in ("points/usps.h5", "points/Isolet.mat", *(f"matrices/{m}.mat" for m in MATRICES)):
        yield Path(name).name, load(data / name)
    yield "Salinas-A", load(data / "points/SalinasA_corrected.mat", data / "points/SalinasA_gt.mat")
    yield "scikit-learn's digits", load_digits(return_X_y=True)


def load(path: Path, labels: Path | str | None = None) -> Labelled:
    """Return the rows and their classes from 0, or -1 for an unlabelled pixel."""
    points = load_points(path, labels=labels)
    truth = np.full(len(points.X), -1)
    known = slice(None) if points.labelled is None else points.labelled
    truth[known] = np.unique(np.asarray(points.labels)[known], return_inverse=True)[1]
    return np.asarray(points.X, dtype=float), truth


def ten_people(faces: Labelled, rng: np.random.Generator) -> Labelled:
    X, person = faces
    chosen = np.isin(person, rng.choice(np.flatnonzero(np.bincount(person) >= 10), 10, False))
    return X[chosen], person[chosen]


def in_bursts(faces: Labelled, rng: np.random.Generator) -> Labelled:
    """Repeat each photo four times, with slight noise."""
    X = faces[0].repeat(4, axis=0)
    return X + 0.005 * rng.standard_normal(X.shape), faces[1].repeat(4)


def strangers(faces: Labelled, count: int, rng: np.random.Generator) -> NDArray[Any]:
    X, person = faces
    return rng.choice(X[np.bincount(person)[person] == 1], count, replace=False)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def report_matrix(name: str, rows: Labelled, seeds: range) -> None:
    X, truth = rows
    known, n_classes = truth >= 0, int(truth.max()) + 1

    def error(models: list[Any]) -> str:
        errors = [clustering_error(truth[known], m.fit_predict(X)[known]) for m in models]
        return f"{100 * np.mean(errors):.1f}"

    counting = [DSC("auto", random_state=seed) for seed in seeds]
    print_row(
        name,
        n_classes,
        error([DSC(n_classes, random_state=seed) for seed in seeds]),
        error([KMeans(n_classes, n_init=10, random_state=seed) for seed in seeds]),
        error(
            [
                SpectralClustering(n_classes, affinity="nearest_neighbors", random_state=seed)
                for seed in seeds
            ]
        ),
        error(counting),
        ", ".join(f"{m.n_clusters_}{'?' if m.runner_up_ else ''}" for m in counting),
    )


def report_people(name: str, sets: list[Labelled], *, auto: bool = True) -> None:
    scores = []
    for seed, (X, truth) in enumerate(sets):
        labels = DSC("auto" if auto else len(set(truth)), random_state=seed).fit_predict(X)
        measures = (measure(truth, labels) for measure in (pairwise_f, bcubed_f, clustering_error))
        scores.append((labels.max() + 1, *measures))
    found, pairwise, bcubed, error = np.mean(scores, axis=0)
    print_row(
        name, len(sets), f"{found:.0f}", f"{pairwise:.3f}", f"{bcubed:.3f}", f"{100 * error:.1f}"
    )


def report_strangers(faces: Labelled, n_trials: int, rng: np.random.Generator) -> None:
    shares = []
    for seed in range(n_trials):
        X = np.vstack([strangers(faces, 60, rng), ten_people(faces, rng)[0]])
        is_aside = DSC(10, outliers=True, random_state=seed).fit_predict(X) < 0
        shares.append((is_aside[:60].mean(), is_aside[60:].mean()))
    caught, lost = np.mean(shares, axis=0)
    print(f"Ten people and 60 strangers: {caught:.1%} of these get -1, and {lost:.1%} of those.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=3, help="runs on each whole set")
    parser.add_argument("--trials", type=int, default=20, help="random sets of ten people")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "Graph is not fully connected")
    rng = np.random.default_rng(0)

    X, person = faces = load(options.data / "LFW/embeddings.npz", "person")
    is_frequent = np.bincount(person)[person] >= 10
    tens = [ten_people(faces, rng) for _ in range(options.trials)]
    bursts = [in_bursts(ten, rng) for ten in tens]
    print_row("Embeddings", "Runs", "Clusters", "Pairwise F", "BCubed F", "Error (%)")
    report_people("All", [faces] * options.seeds)
    report_people("All, count given", [faces] * options.seeds, auto=False)
    report_people("Ten photos or more", [(X[is_frequent], person[is_frequent])] * options.seeds)
    report_people("Ten people", tens)
    report_people("Ten people in bursts", bursts)
    report_people("Ten people in bursts, count given", bursts, auto=False)
    report_strangers(faces, options.trials, rng)

    print_row("Data", "Classes", "DSC", "k-means", "Spectral", "DSC, auto", "Counts")
    for name, rows in matrices(options.data):
        report_matrix(name, rows, range(options.seeds))


if __name__ == "__main__":
    main()
