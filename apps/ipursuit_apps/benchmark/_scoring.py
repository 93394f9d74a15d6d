"""One run of a benchmark."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit import clustering_error
from ipursuit_apps.benchmark._journal import Outcome
from ipursuit_apps.methods._found import Found


def score_shuffled(
    cluster: Callable[[NDArray[Any], int], Found],
    samples: NDArray[Any],
    truth: NDArray[Any],
    seed: int,
) -> Outcome:
    """Score `cluster(samples, n_clusters)`, with its labels put back in the samples' order.

    Data sets store their samples sorted by label, so the method gets them shuffled.
    """
    order = np.random.default_rng(seed).permutation(len(samples))
    shuffled, n_clusters = samples[order], len(np.unique(truth))
    started = time.perf_counter()
    found = cluster(shuffled, n_clusters)
    seconds = time.perf_counter() - started
    back = np.argsort(order)
    return {
        "n_clusters": n_clusters,
        "error_percent": 100 * clustering_error(truth, found.labels[back]),
        "seconds": seconds,
        "labels": found.labels[back].tolist(),
        "confidence": found.confidence[back].astype(float).round(4).tolist(),
    }
