"""Cluster face images, from pixels to labels."""

from typing import Any, Literal

from ipursuit.core._validation import validate_choice
from ipursuit.dsc._estimator import DSC
from ipursuit.preprocessing import FaceFeatures, PixelFeatures, Projection
from ipursuit.typing import ClusterCount, Seed


def cluster_faces(
    images: Any,
    n_clusters: ClusterCount,
    *,
    features: Literal["robust", "pixels"] = "robust",
    penalty: Literal["ridge", "sparse"] = "ridge",
    dims: int = 500,
    outliers: bool = False,
    random_state: Seed = 0,
) -> DSC:
    """Return DSC fitted on images of shape (n_images, height, width)."""
    validate_choice(features, "features", ("robust", "pixels"))
    describer = FaceFeatures() if features == "robust" else PixelFeatures()
    rows = Projection(dims).fit_transform(describer.fit_transform(images))
    return DSC(n_clusters, penalty=penalty, outliers=outliers, random_state=random_state).fit(rows)
