"""The methods as the synthetic experiments set them up."""

import time
from typing import Any, Literal

import numpy as np

from ipursuit import DSC, IPursuit, clustering_error
from ipursuit.baselines import PlainIPursuit, presets
from ipursuit.subspaces import captured_energy
from ipursuit.typing import FloatArray, IntArray
from ipursuit_apps.published import DISPLAY_NAMES
from scripts.paper.experiment import Measures

NAMES = DISPLAY_NAMES | {
    "ipursuit-plain": "iPursuit, plain",
    "ipursuit": "iPursuit, ours",
    "dsc-sparse": "DSC, sparse",
    "dsc": "DSC, ridge",
    "floor": "Nearest true subspace",
    "program": "The ℓ1 program",
    "singular": "Least singular vector as q",
    "random": "Random q",
}
PENALTIES: dict[str, Literal["ridge", "sparse"]] = {"dsc": "ridge", "dsc-sparse": "sparse"}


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
    elif method == "ipursuit-plain":
        # On synthetic data the paper solves the program without the sparse representation.
        plain = PlainIPursuit(n_clusters, subspace_dim=dim, rank=rank, gamma=0, shares=(0.8, 0.9))
        labels = plain.fit_predict(X)
    else:
        labels = _estimator(method, n_clusters, dim, seed).set_params(**settings).fit_predict(X)
    seconds = time.process_time() - started
    return {"error": 100 * clustering_error(truth, labels), "seconds": seconds}


def _estimator(method: str, n_clusters: int, dim: int, seed: int) -> Any:
    if method == "ipursuit":
        return IPursuit(n_clusters, random_state=seed)
    if method in PENALTIES:
        return DSC(n_clusters, penalty=PENALTIES[method], random_state=seed)
    return presets.for_points(method, n_clusters, seed, subspace_dim=dim)
