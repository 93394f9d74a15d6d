"""The methods on cropped faces."""

import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import ClusterCount
from ipursuit_apps.methods._choices import DSC_PENALTIES, Method
from ipursuit_apps.methods._face_settings import DEFAULT_DIMS, Features
from ipursuit_apps.methods._found import Found
from ipursuit_apps.methods._rows import cluster_rows


def cluster_images(
    images: NDArray[np.uint8],
    method: Method,
    n_clusters: ClusterCount,
    seed: int,
    features: Features = Features.ROBUST,
    dims: int = DEFAULT_DIMS,
    outliers: bool = False,
) -> Found:
    """Cluster faces of shape (n_images, height, width)."""
    if method in DSC_PENALTIES:
        from ipursuit.faces import cluster_faces

        settings = {"features": features.value, "penalty": DSC_PENALTIES[method], "dims": dims}
        settings |= {"outliers": True} if outliers else {}
        return Found.by(cluster_faces(images, n_clusters, **settings, random_state=seed))

    from ipursuit.baselines import presets
    from ipursuit.preprocessing import FaceFeatures, PixelFeatures, Projection

    describer = FaceFeatures() if features is Features.ROBUST else PixelFeatures()
    rows = describer.fit_transform(images)
    if method.value not in presets.UNPROJECTED:
        rows = Projection(dims).fit_transform(rows)
    if method is Method.IPURSUIT:
        return cluster_rows(rows, method, n_clusters, seed, outliers=outliers)
    model = presets.for_faces(method.value, n_clusters, seed, pixels=features is Features.PIXELS)
    return Found.by(model.fit(rows))
