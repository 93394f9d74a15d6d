"""Each `--method`, applied to images, tracks or rows. No true label gets in here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit import DSC, IPursuit
from ipursuit.core import require_memory
from ipursuit.typing import ClusterCount, FloatArray, IntArray
from ipursuit_apps._choices import DEFAULT_DIMS, Features, Method

_PENALTIES: dict[str, Any] = {Method.DSC: "ridge", Method.DSC_SPARSE: "sparse"}
# All methods but iPursuit keep the rows normalised, sorted and transformed.
_COPIES = 3


@dataclass(frozen=True)
class Found:
    """A method's answer. Only some methods have count scores, a graph and neighbours."""

    labels: IntArray
    confidence: FloatArray
    count_scores: Mapping[int, float] | None = None
    affinity: Any = None
    neighbors: IntArray | None = None

    @classmethod
    def by(cls, fitted: Any) -> "Found":
        """Read the answer off an estimator, or off the last step of a pipeline."""
        model = fitted[-1] if hasattr(fitted, "steps") else fitted
        optional = ("count_scores_", "affinity_matrix_", "neighbors_")
        return cls(model.labels_, model.confidence_, *(getattr(model, n, None) for n in optional))


def cluster_images(
    images: NDArray[np.uint8],
    method: Method,
    n_clusters: ClusterCount,
    seed: int,
    features: Features = Features.ROBUST,
    dims: int = DEFAULT_DIMS,
) -> Found:
    """Cluster faces of shape (n_images, height, width)."""
    if method in _PENALTIES:
        from ipursuit.faces import cluster_faces

        settings = {"features": features.value, "penalty": _PENALTIES[method], "dims": dims}
        return Found.by(cluster_faces(images, n_clusters, **settings, random_state=seed))

    from ipursuit.baselines import presets
    from ipursuit.preprocessing import FaceFeatures, PixelFeatures, Projection

    describer = FaceFeatures() if features is Features.ROBUST else PixelFeatures()
    rows = describer.fit_transform(images)
    if method.value not in presets.UNPROJECTED:
        rows = Projection(dims).fit_transform(rows)
    if method is Method.IPURSUIT:
        return cluster_rows(rows, method, n_clusters, seed)
    model = presets.for_faces(method.value, n_clusters, seed, pixels=features is Features.PIXELS)
    return Found.by(model.fit(rows))


def cluster_rows(
    X: NDArray[Any],
    method: Method,
    n_clusters: ClusterCount,
    seed: int,
    subspace_dim: int | None = None,
    affine: bool = False,
) -> Found:
    """Cluster the rows of X, which may be a memory map."""
    if method is not Method.IPURSUIT:
        held = f"Holding {len(X):,} × {X.shape[1]:,} values for {method}"
        require_memory(_COPIES * X.size * (4 if X.dtype == np.float32 else 8), held, "")
    model = _estimator(method, n_clusters, seed, subspace_dim)
    if affine:
        if "affine" not in model.get_params():
            raise ValueError(f"{method} has no form for --affine. Choose another --method.")
        model.set_params(affine=True)
    return Found.by(model.fit(X))


def _estimator(
    method: Method, n_clusters: ClusterCount, seed: int, subspace_dim: int | None
) -> Any:
    if method in _PENALTIES:
        return DSC(n_clusters, penalty=_PENALTIES[method], random_state=seed)
    if method is Method.IPURSUIT:
        return IPursuit(n_clusters, subspace_dim=subspace_dim, random_state=seed)

    from ipursuit.baselines import presets

    return presets.for_points(method.value, n_clusters, seed, subspace_dim=subspace_dim)


def cluster_tracks(
    tracks: FloatArray, method: Method, n_clusters: ClusterCount, seed: int
) -> Found:
    """Segment tracks of shape (n_points, n_frames, 2). One too short to judge gets -1."""
    from ipursuit.motion import MotionSegmenter, complete_tracks, judgeable

    if method is Method.FUSED:
        return Found.by(MotionSegmenter(n_clusters, random_state=seed).fit(tracks))

    count_scores = None
    if method is Method.IPURSUIT and n_clusters == "auto":
        # The ranks that iPursuit tries on tracks follow from the count, so it cannot find it.
        counter = MotionSegmenter("auto", random_state=seed).fit(tracks)
        n_clusters, count_scores = counter.n_clusters_, counter.count_scores_
    judged = judgeable(tracks)
    if not judged.any():
        raise ValueError("Every track is too short to judge.")
    complete = complete_tracks(tracks[judged], None if n_clusters == "auto" else n_clusters)
    labels, confidence = np.full(len(tracks), -1), np.zeros(len(tracks))
    labels[judged], confidence[judged] = _cluster_complete(complete, method, n_clusters, seed)
    return Found(labels, confidence, count_scores)


def _cluster_complete(
    tracks: FloatArray, method: Method, n_clusters: ClusterCount, seed: int
) -> tuple[IntArray, FloatArray]:
    if method in _PENALTIES:
        from ipursuit.motion import dsc_motions

        return dsc_motions(tracks, n_clusters, _PENALTIES[method], seed)
    if method is Method.IPURSUIT:
        from ipursuit.motion import pursue_motions

        return pursue_motions(tracks, int(n_clusters), seed)

    from ipursuit.baselines import presets
    from ipursuit.motion import normalize_tracks

    rows = normalize_tracks(tracks).reshape(len(tracks), -1)
    found = Found.by(presets.for_motion(method.value, n_clusters, seed).fit(rows))
    return found.labels, found.confidence
