"""Make a grouping of faces obey what is known: the user's corrections, and who shares a photo."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.utils import check_array

from ipursuit.graph._apart import crowded_out, moved
from ipursuit.graph._groups import cluster_means
from ipursuit.typing import BoolArray, FloatArray, IntArray

# A known person's strays do not claim a stranger's cluster. Strays are the lesser part of their
# person, are outnumbered this many times, and lie further out than this share of the cluster.
_OUTNUMBERED, _INNER_SHARE = 4, 0.8


def constrain_groups(
    embeddings: Any,
    labels: Any,
    *,
    photos: Any = None,
    known: Any = None,
    add_groups: bool = True,
) -> IntArray:
    """Change a grouping so that it holds known people fixed, and nobody is twice in a photo.

    Faces of one known person end up together, and different known people apart. Any other face
    joins the nearest known person in its cluster, if there is one. Where a photo then has several
    faces in one group, the known ones stay, or else the one nearest the group's mean.

    Parameters
    ----------
    embeddings : array-like of shape (n_faces, n_features)
        From any network.
    labels : array-like of int, of shape (n_faces,)
        From any method. A face with -1 keeps it, unless it is known.
    photos : array-like of shape (n_faces,) or None, default=None
        Each face's photo, as a number or a name.
    known : array-like of int, of shape (n_faces,) or None, default=None
        The number of each face's person, or -1 where that is not known.
    add_groups : bool, default=True
        Whether a face that must leave its group becomes a group of its own. If False, it joins
        the nearest group that has no face in its photo, as long as there is one.

    Returns
    -------
    ndarray of int, of shape (n_faces,)
        The groups, numbered from the largest to the smallest.

    Examples
    --------
    >>> rows = [[0.0], [0.1], [0.3], [5.0], [5.1]]
    >>> constrain_groups(rows, [0, 0, 0, 1, 1], photos=[1, 2, 2, 3, 4])
    array([0, 0, 2, 1, 1])
    >>> constrain_groups(rows, [0, 0, 0, 1, 1], known=[7, -1, -1, 7, -1])
    array([0, 0, 0, 0, 0])
    """
    X = check_array(embeddings, dtype=[np.float64, np.float32])
    labels = per_face(labels, "labels", len(X)).astype(np.intp)
    known = np.full(len(X), -1) if known is None else per_face(known, "known", len(X))
    labels = _by_size(_with_known_people(X, labels, known))
    if photos is not None:
        labels = _one_face_a_photo(X, labels, photo_numbers(photos, len(X)), known >= 0, add_groups)
    return _by_size(labels)


def per_face(values: Any, name: str, n_faces: int) -> IntArray:
    values = np.asarray(values)
    if values.shape != (n_faces,) or values.dtype.kind not in "iu":
        raise ValueError(f"{name} must have an integer for each of the {n_faces} faces.")
    return values


def photo_numbers(photos: Any, n_faces: int) -> IntArray:
    if np.shape(photos) != (n_faces,):
        raise ValueError(f"photos must have an entry for each of the {n_faces} faces.")
    return np.unique(photos, return_inverse=True)[1]


def _with_known_people(X: FloatArray, labels: IntArray, known: IntArray) -> IntArray:
    is_known = known >= 0
    known = _by_size(known)
    person_sizes, first_person = np.bincount(known[is_known]), labels.max() + 1
    result = np.where(is_known, first_person + known, labels)
    for cluster in np.unique(labels[is_known & (labels >= 0)]):
        inside = labels == cluster
        anchors, free = np.flatnonzero(inside & is_known), np.flatnonzero(inside & ~is_known)
        people, which, counts = np.unique(known[anchors], return_inverse=True, return_counts=True)
        means, centre = cluster_means(X[anchors], which), X[inside].mean(axis=0)
        edge = np.quantile(np.linalg.norm(X[inside] - centre, axis=1), _INNER_SHARE)
        claims = (2 * counts >= person_sizes[people]) | (_OUTNUMBERED * counts >= len(free))
        claims |= np.linalg.norm(means - centre, axis=1) <= edge
        if claims.any():
            means = means[claims]
            nearest = np.argmin((means**2).sum(axis=1) - 2 * X[free] @ means.T, axis=1)
            result[free] = first_person + people[claims][nearest]
    return result


def _one_face_a_photo(
    X: FloatArray, labels: IntArray, photos: IntArray, is_known: BoolArray, add_groups: bool
) -> IntArray:
    if labels.max() < 0:
        return labels
    means = cluster_means(X, labels)
    claims = np.where(is_known, 1, -np.linalg.norm(X - means[labels], axis=1))
    leaving = crowded_out(labels, photos, claims)
    leaving = leaving[~is_known[leaving]]
    return moved(labels, photos, leaving, None if add_groups else cdist(X[leaving], means))


def _by_size(labels: IntArray) -> IntArray:
    """Number the groups from the largest, and those of one size by their first face."""
    placed = labels >= 0
    _, firsts, groups, sizes = np.unique(
        labels[placed], return_index=True, return_inverse=True, return_counts=True
    )
    result = np.full(len(labels), -1, np.intp)
    result[placed] = np.argsort(np.lexsort((firsts, -sizes)))[groups]
    return result
