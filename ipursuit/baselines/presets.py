"""Each baseline's settings for faces, for motion and for other points, by its command-line name."""

from typing import Any

from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from ipursuit.baselines._ensc import EnSC
from ipursuit.baselines._kflats import KFlats
from ipursuit.baselines._lrr import LRR
from ipursuit.baselines._omp import SSCOMP
from ipursuit.baselines._plain import PlainIPursuit
from ipursuit.baselines._scc import SCC
from ipursuit.baselines._ssc import SSC
from ipursuit.baselines._tsc import TSC
from ipursuit.subspaces._bases import fit_basis
from ipursuit.typing import ClusterCount, FloatArray, Seed

__all__ = ["UNPROJECTED", "for_faces", "for_motion", "for_points"]

METHODS = {
    "ssc": SSC,
    "ssc-omp": SSCOMP,
    "lrr": LRR,
    "tsc": TSC,
    "k-flats": KFlats,
    "scc": SCC,
    "ensc": EnSC,
    "ipursuit-plain": PlainIPursuit,
}

# Shadows and highlights are sparse among the pixels, and no longer after a projection.
UNPROJECTED = frozenset({"ssc"})

# One face under all lights lies near a subspace of dimension 9.
# SSC's authors take alpha=20 on unscaled images. At unit length, 8 gives a mean image that weight.
_FACES: dict[str, dict[str, Any]] = {
    "ssc": {"alpha": 8.0, "outliers": True, "tol": 1e-3},
    "ssc-omp": {"n_neighbors": 5},
    "lrr": {"alpha": 2.0},
    "tsc": {"n_dropped": 2},
    "k-flats": {"subspace_dim": 9},
    "scc": {"subspace_dim": 9},
    "ensc": {},
    "ipursuit-plain": {"subspace_dim": 9},
}

# Robust features have the lighting removed, so a face varies little and no axis is to be dropped.
_ROBUST_FACES: dict[str, dict[str, Any]] = {
    **_FACES,
    "lrr": {"alpha": 0.5},
    "tsc": {},
    "k-flats": {"subspace_dim": 1},
}

# One rigid motion's tracks lie in a flat of dimension 3, and so in a subspace of dimension 4.
_MOTION: dict[str, dict[str, Any]] = {
    "ssc": {"alpha": 800.0, "affine": True, "keep": 0.7},
    "ssc-omp": {"n_neighbors": 8, "tol": 1e-6, "normalize": False},
    "lrr": {"alpha": 16.0, "affine": True},
    "tsc": {"n_neighbors": 10, "affine": True},
    "k-flats": {"subspace_dim": 3, "affine": True},
    "scc": {"subspace_dim": 3, "affine": True},
    "ensc": {"alpha": 800.0, "affine": True},
    "ipursuit-plain": {
        "subspace_dim": 4,
        "rest_dim": 3,
        "n_candidates": 5,
        "shares": (0.3, 0.6),
        "trim": 0.2,
    },
}

_DIMENSION_PARAMETER = {
    "ssc-omp": "n_neighbors",
    "k-flats": "subspace_dim",
    "scc": "subspace_dim",
    "ipursuit-plain": "subspace_dim",
}


def for_faces(name: str, n_clusters: ClusterCount, random_state: Seed, pixels: bool = True) -> Any:
    """Return the method set up for rows of pixels, or else of `FaceFeatures`."""
    settings = (_FACES if pixels else _ROBUST_FACES)[name]
    return METHODS[name](n_clusters, random_state=random_state, **settings)


def for_motion(name: str, n_clusters: ClusterCount, random_state: Seed) -> Any:
    """Return the method set up for complete tracks, a row of 2F coordinates each."""
    estimator = METHODS[name](n_clusters, random_state=random_state, **_MOTION[name])
    if name == "ssc-omp":
        return make_pipeline(FunctionTransformer(_from_corner), estimator)
    if name == "ipursuit-plain" and n_clusters != "auto":
        rank = estimator.subspace_dim * n_clusters
        projection = FunctionTransformer(_leading_coordinates, kw_args={"rank": rank})
        return make_pipeline(projection, estimator.set_params(rank=rank))
    return estimator


def for_points(
    name: str, n_clusters: ClusterCount, random_state: Seed, subspace_dim: int | None = None
) -> Any:
    """Return the method with its defaults, told the subspaces' dimension if it can use it."""
    estimator = METHODS[name](n_clusters, random_state=random_state)
    if subspace_dim is not None and name in _DIMENSION_PARAMETER:
        estimator.set_params(**{_DIMENSION_PARAMETER[name]: subspace_dim})
    return estimator


def _leading_coordinates(rows: FloatArray, rank: int) -> FloatArray:
    return rows @ fit_basis(rows, rank)


def _from_corner(rows: FloatArray) -> FloatArray:
    """Put the origin at the scene's corner, as pixels have it. SSC-OMP has no affine form."""
    tracks = rows.reshape(len(rows), -1, 2)
    return (tracks - tracks.min(axis=(0, 1))).reshape(rows.shape)
