"""Measure the tables of docs/faces.md: python -m scripts.accuracy.faces DATA_FOLDER.

The folder holds CroppedYale, ORL and matrices. True labels score each run and give the number of
people, except where that number is what is measured.
"""

import argparse
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import shift

from ipursuit import DSC, clustering_error
from ipursuit.preprocessing import FaceFeatures, Projection
from ipursuit_datasets import load_images, make_faces

Damage = Callable[[NDArray[Any], np.random.Generator], NDArray[Any]]

YALE_B, PIE, ORL = "CroppedYale", "matrices/CMU_PIE.mat", "ORL"
OTHERS = ("matrices/ORL_32x32.mat", "matrices/Yale.mat", "matrices/YaleB_32x32.mat")
OCCLUDED_SHARE = 0.3
N_RENDERINGS = 10


@dataclass(frozen=True)
class Faces:
    """Described faces. An image's features do not depend on the others, so subsets share them."""

    features: NDArray[Any]
    truth: NDArray[Any]

    @classmethod
    def of(cls, images: NDArray[Any], truth: Any) -> Self:
        return cls(FaceFeatures().fit_transform(images), np.asarray(truth))

    def people(self, count: int, rng: np.random.Generator) -> "Faces":
        chosen = np.isin(self.truth, rng.choice(np.unique(self.truth), count, replace=False))
        return Faces(self.features[chosen], self.truth[chosen])

    def thinned(self, fewest: int, most: int, rng: np.random.Generator) -> "Faces":
        groups = (np.flatnonzero(self.truth == person) for person in np.unique(self.truth))
        rows = np.concatenate(
            [rng.permutation(g)[: rng.integers(fewest, most + 1)] for g in groups]
        )
        return Faces(self.features[rows], self.truth[rows])

    def cluster(self, seed: int, *, auto: bool = False) -> DSC:
        model = DSC("auto" if auto else len(np.unique(self.truth)), random_state=seed)
        return model.fit(Projection().fit_transform(self.features))


def glasses(image: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    """Put a black bar over the eyes."""
    height, width = image.shape
    if rng.random() < OCCLUDED_SHARE:
        image[height // 5 : 2 * height // 5, width // 14 : -width // 14] = 10
    return image


def scarf(image: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    """Cover the lowest third with a random grey."""
    if rng.random() < OCCLUDED_SHARE:
        image[2 * len(image) // 3 :] = rng.integers(30, 200)
    return image


def misaligned(image: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    """Shift by up to 8 of 192 pixels each way, which is 2 pixels at the paper's 48 × 42."""
    return shift(image, rng.integers(-8, 9, 2), order=0, mode="nearest")


def report_errors(name: str, sets: Iterable[Faces]) -> None:
    errors = [100 * clustering_error(f.truth, f.cluster(s).labels_) for s, f in enumerate(sets)]
    print(f"| {name} | {len(errors)} | {np.mean(errors):.2f} | {max(errors):.2f} |", flush=True)


def report_rendered(n_people: int, n_images: int, rng: np.random.Generator) -> None:
    rendered = (make_faces(n_people, n_images, random_state=rng) for _ in range(N_RENDERINGS))
    described = (Faces.of(made.images, made.labels) for made in rendered)
    report_errors(f"Rendered, {n_people} people, {n_images} images each", described)


def report_counts(name: str, sets: Iterable[Faces]) -> None:
    pairs = [(f.cluster(s, auto=True).n_clusters_, len(set(f.truth))) for s, f in enumerate(sets)]
    found, true = np.transpose(pairs)
    misses = np.abs(found - true)
    cells = len(pairs), f"{found.min()} to {found.max()}", np.sum(misses == 0), np.sum(misses <= 1)
    print(f"| {name} |", " | ".join(map(str, cells)), "|", flush=True)


def uneven_counts(faces: Faces, n_trials: int) -> NDArray[Any]:
    """Keep 20% to 100% of each person. Give each run's count, and its error with and without it."""
    most, runs = int(np.unique(faces.truth, return_counts=True)[1].max()), []
    for seed in range(n_trials):
        kept = faces.thinned(round(most / 5), most, np.random.default_rng(seed))
        free, told = kept.cluster(seed, auto=True), kept.cluster(seed)
        errors = (100 * clustering_error(kept.truth, model.labels_) for model in (free, told))
        runs.append((free.n_clusters_, *errors))
    return np.array(runs)


def report_uneven(name: str, faces: Faces, n_trials: int) -> None:
    counts, free, told = uneven_counts(faces, n_trials).T
    n_close = np.sum(np.abs(counts / len(set(faces.truth)) - 1) <= 0.151)
    found = f"{counts.mean():.1f} ({counts.min():.0f} to {counts.max():.0f})"
    print(f"| {name} | {n_trials} | {found} | {n_close} | {free.mean():.2f} | {told.mean():.2f} |")


def error_in_least_confident_fifth(faces: Faces) -> float:
    """Return its share of all error, which for a face is how far its cluster is from its person.

    Counting misplaced faces would hang on a tie: which half of an evenly split person is wrong.
    """
    model = faces.cluster(0)
    together, alike = (labels[:, None] == labels for labels in (model.labels_, faces.truth))
    error = 1 - (together & alike).sum(axis=1) / (together | alike).sum(axis=1)
    return float(error[np.argsort(model.confidence_)[: len(error) // 5]].sum() / error.sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=3, help="runs on each whole set")
    parser.add_argument("--trials", type=int, default=50, help="random sets of people of each size")
    options = parser.parse_args()
    n_seeds, n_trials, rng = options.seeds, options.trials, np.random.default_rng(0)
    load = cache(lambda name: load_images(options.data / name))
    faces = cache(lambda name: Faces.of(load(name).images, load(name).labels))

    def subsets(name: str, size: int) -> Iterator[Faces]:
        return (faces(name).people(size, rng) for _ in range(n_trials))

    def thinned(name: str, fewest: int, most: int) -> Iterator[Faces]:
        return (faces(name).thinned(fewest, most, rng) for _ in range(max(n_trials // 5, 1)))

    def damaged(damage: Damage) -> Faces:
        images = [damage(image.copy(), rng) for image in load(YALE_B).images]
        return Faces.of(np.stack(images), load(YALE_B).labels)

    print("| Data | Runs | Mean error (%) | Worst |\n|---|---|---|---|")
    for name in (YALE_B, PIE, ORL, *OTHERS):
        report_errors(name, [faces(name)] * n_seeds)
    for size in (2, 5, 10, 20):
        report_errors(f"Yale B, {size} people", subsets(YALE_B, size))
    report_errors("Yale B, 8 to 64 images each", thinned(YALE_B, 8, 64))
    report_errors("PIE, 5 to 42 images each", thinned(PIE, 5, 42))
    report_errors("ORL, 3 to 10 images each", thinned(ORL, 3, 10))
    for damage in (glasses, scarf, misaligned):
        report_errors(f"Yale B, {damage.__name__}", (damaged(damage) for _ in range(n_seeds)))
    report_rendered(8, 32, rng)
    report_rendered(4, 12, rng)

    print("\n| Data | Runs | People found | Exact | Within one |\n|---|---|---|---|---|")
    for name in (YALE_B, PIE, ORL, *OTHERS):
        report_counts(name, [faces(name)] * n_seeds)
    for size in (5, 10):
        report_counts(f"Yale B, {size} people", subsets(YALE_B, size))

    print("\n| Data | Runs | People found | Within 15% | Error (%) | With the count given |")
    report_uneven("Yale B", faces(YALE_B), max(n_trials // 5, 1))
    report_uneven(ORL, faces(ORL), n_trials)
    report_uneven(OTHERS[0], faces(OTHERS[0]), n_trials)
    print()
    for name in (ORL, OTHERS[0]):
        share = error_in_least_confident_fifth(faces(name))
        print(f"{name}: the least confident fifth holds {share:.0%} of the error.")


if __name__ == "__main__":
    main()
