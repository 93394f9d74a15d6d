"""The paper's protocol for faces: cluster the images of random sets of people."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ipursuit_apps.benchmark._journal import Outcome
from ipursuit_apps.benchmark._scoring import score_shuffled
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.methods._choices import Method
from ipursuit_apps.methods._face_settings import DEFAULT_DIMS, Features
from ipursuit_apps.methods._images import cluster_images
from ipursuit_apps.published import YALE_B_SIZES


def default_sizes(n_people: int) -> list[int]:
    """Return the paper's sizes, of which those that are too large become all the people."""
    return sorted({min(size, n_people) for size in YALE_B_SIZES})


def subject_sets(people: Sequence[str], size: int, trials: int, seed: int) -> list[tuple[str, ...]]:
    """Draw `trials` different sets of `size` people, or all such sets if there are fewer.

    The sets depend on the arguments alone, and more trials only add to them.
    """
    if size > len(people):
        raise CommandError(f"--subjects {size} is more than the source's {len(people)} people.")
    rng = np.random.default_rng([seed, size])
    names = sorted(people)
    sets: dict[tuple[str, ...], None] = {}
    while len(sets) < min(trials, math.comb(len(names), size)):
        sets[tuple(names[index] for index in np.sort(rng.permutation(len(names))[:size]))] = None
    return list(sets)


def subject_cases(
    people: Sequence[str], sizes: Sequence[int], trials: int, seed: int
) -> dict[str, tuple[str, ...]]:
    """Name the sets of all sizes: "10-subjects-3" is the third set of ten people."""
    return {
        f"{size}-subjects-{number}": subjects
        for size in sizes
        for number, subjects in enumerate(subject_sets(people, size, trials, seed), start=1)
    }


def score_subjects(
    images: NDArray[np.uint8],
    truth: NDArray[np.str_],
    subjects: Sequence[str],
    method: str,
    seed: int,
    features: str,
    dims: int = DEFAULT_DIMS,
) -> Outcome:
    """Cluster the images of `subjects`, given only how many they are."""
    chosen = np.isin(truth, subjects)
    return score_shuffled(
        lambda faces, count: cluster_images(
            faces, Method(method), count, seed, Features(features), dims
        ),
        images[chosen],
        truth[chosen],
        seed,
    )
