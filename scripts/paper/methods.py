"""The methods as the synthetic experiments set them up."""

import time
from typing import Any

import numpy as np

from ipursuit import DSC, IPursuit, clustering_error
from ipursuit.baselines import presets
from ipursuit.core import unit_rows
from ipursuit.subspaces import captured_energy, correct_errors
from ipursuit.typing import FloatArray, IntArray
from ipursuit_apps.published import DISPLAY_NAMES
from scripts.paper.experiment import Measures

NAMES = DISPLAY_NAMES | {
    "plain": "iPursuit, plain",
    "ipursuit": "iPursuit, ours",
    "dsc-sparse": "DSC, sparse",
    "dsc": "DSC, ridge",
    "floor": "Nearest true subspace",
    "program": "The ℓ1 program",
    "singular": "Least singular vector as q",
    "random": "Random q",
}

_TRIM = 0.1


def score(
    method: str, seed: int, data: tuple[FloatArray, IntArray, list[FloatArray]], **settings: Any
) -> Measures:
    """Cluster data from `make_subspaces`. Return the error in percent and the CPU seconds.

    Our iPursuit and DSC are told the number of subspaces alone. The others are told their
    dimension too if they can use it, and the plain iPursuit the rank of the clean data.
    """
    X, truth, bases = data
    n_clusters, dim, rank = len(bases), bases[0].shape[1], np.linalg.matrix_rank(np.hstack(bases))
    started = time.process_time()
    if method == "floor":
        labels = captured_energy(X, bases).argmax(axis=1)
    elif method == "plain":
        labels = plain_ipursuit(X, n_clusters, dim, int(rank), seed)
    else:
        labels = _estimator(method, n_clusters, dim, seed).set_params(**settings).fit_predict(X)
    seconds = time.process_time() - started
    return {"error": 100 * clustering_error(truth, labels), "seconds": seconds}


def plain_ipursuit(
    X: FloatArray, n_clusters: int, dim: int, rank: int, seed: int, n_candidates: int = 2
) -> IntArray:
    """Run the paper's Algorithms 1 to 3: no sampling, removal of shared directions or repair."""
    model = IPursuit(
        n_clusters,
        subspace_dim=dim,
        rank=rank,
        n_candidates=n_candidates,
        # The paper gives no κ. This is enough to span a noisy subspace, and less than a cluster.
        n_selected=min(4 * dim, 3 * len(X) // (4 * n_clusters)),
        trim=_TRIM,
        remove_shared=False,
        max_corrections=0,
        sample_size=len(X),
        random_state=seed,
    )
    # The estimator's own correction also splits and merges clusters, which Algorithm 3 does not.
    return correct_errors(unit_rows(X), model.fit_predict(X), dim, trim=_TRIM)


def _estimator(method: str, n_clusters: int, dim: int, seed: int) -> Any:
    if method == "ipursuit":
        return IPursuit(n_clusters, random_state=seed)
    if method in ("dsc", "dsc-sparse"):
        return DSC(n_clusters, penalty="ridge" if method == "dsc" else "sparse", random_state=seed)
    return presets.for_points(method, n_clusters, seed, subspace_dim=dim)
