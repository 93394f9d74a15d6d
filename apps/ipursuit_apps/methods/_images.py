"""The methods on cropped faces and on the embeddings of faces in photos."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ipursuit.core import unit_rows
from ipursuit.faces import cluster_faces, constrain_groups, group_faces
from ipursuit.preprocessing import FaceFeatures, PixelFeatures, Projection
from ipursuit.typing import ClusterCount, FloatArray, IntArray
from ipursuit_apps.methods._choices import DSC_PENALTIES, Goal, Method
from ipursuit_apps.methods._face_settings import DEFAULT_DIMS, Features
from ipursuit_apps.methods._found import OUTLIER, Found
from ipursuit_apps.methods._held import Held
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
        settings = {"features": features.value, "penalty": DSC_PENALTIES[method], "dims": dims}
        return Found.by(
            cluster_faces(images, n_clusters, **settings, outliers=outliers, random_state=seed)
        )

    from ipursuit.baselines import presets

    rows = _describe(images, features)
    if method.value not in presets.UNPROJECTED:
        rows = Projection(dims).fit_transform(rows)
    if method is Method.IPURSUIT:
        return cluster_rows(rows, method, n_clusters, seed, outliers=outliers)
    model = presets.for_faces(method.value, n_clusters, seed, pixels=features is Features.PIXELS)
    return Found.by(model.fit(rows))


def corrected_images(
    found: Found, images: NDArray[np.uint8], held: Held, features: Features, dims: int
) -> Found:
    """Make a method's answer on cropped faces obey the user's corrections."""
    rows = unit_rows(Projection(dims).fit_transform(_describe(images, features)))
    labels = constrain_groups(rows, _without_excluded(found.labels, held), known=held.people)
    return _corrected(found, labels, held)


def cluster_embeddings(
    embeddings: FloatArray,
    digests: Sequence[str],
    boxes: IntArray,
    held: Held,
    goal: Goal,
    seed: int,
) -> Found:
    """Cluster faces from the photos with these `digests`. Nobody is in one photo twice."""
    photos = np.unique(digests, return_inverse=True)[1]
    # The copies of a photo count once, unless the user has corrected them differently.
    is_excluded = np.isin(np.arange(len(photos)), list(held.excluded))
    keys = np.column_stack([photos, boxes, held.people, is_excluded])
    _, firsts, copy_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    rows, photos = embeddings[firsts], photos[firsts]

    count = goal.clusters or "auto"
    if count != "auto" and count > len(rows):
        raise ValueError(f"n_clusters={count} is more than the {len(rows)} left without copies.")
    if len(rows) == 1 or goal.method is Method.DSC:
        found = _find_people(rows, count, photos, goal.outliers)
    else:
        found = cluster_rows(rows, goal.method, count, seed, outliers=goal.outliers, apart=photos)
    labels = constrain_groups(
        rows,
        np.where(is_excluded[firsts], -1, found.labels),
        photos=photos,
        known=held.people[firsts],
        add_groups=count == "auto",
    )
    return _corrected(_for_copies(found, firsts, copy_of), labels[copy_of], held)


def _find_people(
    embeddings: FloatArray, count: ClusterCount, photos: IntArray, outliers: bool
) -> Found:
    people = group_faces(embeddings, count, photos=photos)
    is_out = outliers & (people.outlier_scores > 0.5)
    return Found(
        np.where(is_out, -1, people.labels),
        people.confidence,
        people.count_scores,
        neighbors=people.neighbors,
        grouping=people.grouping,
        runner_up=people.runner_up,
        reasons=dict.fromkeys(np.flatnonzero(is_out).tolist(), OUTLIER),
    )


def _describe(images: NDArray[np.uint8], features: Features) -> FloatArray:
    describer = FaceFeatures() if features is Features.ROBUST else PixelFeatures()
    return describer.fit_transform(images)


def _without_excluded(labels: IntArray, held: Held) -> IntArray:
    labels = labels.copy()
    labels[list(held.excluded)] = -1
    return labels


def _for_copies(found: Found, firsts: IntArray, copy_of: IntArray) -> Found:
    """Give each face the answer for its first copy."""
    neighbors = found.neighbors
    if neighbors is not None:
        neighbors = np.where(neighbors >= 0, firsts[neighbors], -1)[copy_of]
    given = enumerate(copy_of.tolist())
    return replace(
        found,
        labels=found.labels[copy_of],
        confidence=found.confidence[copy_of],
        affinity=None,
        neighbors=neighbors,
        reasons={face: found.reasons[first] for face, first in given if first in found.reasons},
    )


def _corrected(found: Found, labels: IntArray, held: Held) -> Found:
    confidence = np.where(held.people >= 0, 1, found.confidence) * (labels >= 0)
    reasons = {face: reason for face, reason in found.reasons.items() if labels[face] < 0}
    return replace(found, labels=labels, confidence=confidence, reasons=reasons | {**held.excluded})
