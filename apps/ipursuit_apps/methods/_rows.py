"""The methods on the rows of a matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit import DSC, IPursuit
from ipursuit.typing import ClusterCount, IntArray
from ipursuit_apps.methods._choices import DSC_PENALTIES, Method
from ipursuit_apps.methods._found import Found


def cluster_rows(
    X: NDArray[Any],
    method: Method,
    n_clusters: ClusterCount,
    seed: int,
    subspace_dim: int | None = None,
    affine: bool = False,
    outliers: bool = False,
    apart: IntArray | None = None,
) -> Found:
    """Cluster the rows of X, which may be a memory map.

    DSC keeps rows with the same value in `apart` in different clusters.
    """
    model = _estimator(method, n_clusters, seed, subspace_dim)
    if affine:
        if "affine" not in model.get_params():
            raise ValueError(f"{method} has no form for --affine. Choose another --method.")
        model.set_params(affine=True)
    if outliers:
        model.set_params(outliers=True)
    model.fit(X, **({"apart": apart} if apart is not None and method in DSC_PENALTIES else {}))
    return Found.by(model, usable=not outliers or np.asarray(X.any(axis=1)))


def _estimator(
    method: Method, n_clusters: ClusterCount, seed: int, subspace_dim: int | None
) -> Any:
    if method in DSC_PENALTIES:
        return DSC(n_clusters, penalty=DSC_PENALTIES[method], random_state=seed)
    if method is Method.IPURSUIT:
        return IPursuit(n_clusters, subspace_dim=subspace_dim, random_state=seed)

    from ipursuit.baselines import presets

    return presets.for_points(method.value, n_clusters, seed, subspace_dim=subspace_dim)
