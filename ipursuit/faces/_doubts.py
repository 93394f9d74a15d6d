"""The pairs of groups that are most likely one person."""

from typing import Any

import numpy as np
from sklearn.utils import check_array

from ipursuit.core._points import unit_rows
from ipursuit.faces._constraints import per_face, photo_numbers
from ipursuit.graph._groups import cluster_means, membership
from ipursuit.graph._neighbors import Neighbors
from ipursuit.typing import IntArray

_NEIGHBORS = 4
# A distance is divided by this power of the number of pairs of faces that the answer would join.
# At 0 the first questions are about false faces, which all look alike. Higher asks about strangers.
_SIZE_POWER = 0.04


def doubtful_pairs(
    embeddings: Any, labels: Any, *, photos: Any = None, settled: Any = (), count: int = 30
) -> IntArray:
    """Return the pairs of groups to ask "same person?" about, the most alike first.

    Pairs are ranked by the mean cosine between the faces of one and those of the other. Large
    groups are favoured, since their answer changes most.

    Parameters
    ----------
    embeddings : array-like of shape (n_faces, n_features)
    labels : array-like of int, of shape (n_faces,)
        Faces with -1 take no part.
    photos : array-like of shape (n_faces,) or None, default=None
        Each face's photo. Groups that share one are different people, and are not returned.
    settled : array-like of int, default=()
        Groups that are known to differ from each other. No pair of them is returned.
    count : int, default=30
        The most pairs to return.

    Returns
    -------
    ndarray of int, of shape (n_pairs, 2)
        The lower label comes first.

    Examples
    --------
    >>> doubtful_pairs([[1, 0], [1, 0.1], [0, 1], [1, 0.5]], [0, 0, 1, 2], count=1)
    array([[0, 2]])
    """
    X = unit_rows(check_array(embeddings, dtype=[np.float64, np.float32]))
    labels = per_face(labels, "labels", len(X))
    groups = np.unique(labels[labels >= 0])
    if len(groups) < 2:
        return np.empty((0, 2), np.intp)
    means = cluster_means(X, labels)
    near = groups[Neighbors.among(means[groups], means[groups], _NEIGHBORS, signed=True).indices]
    pairs = np.column_stack([groups.repeat(near.shape[1]), near.ravel()])
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    pairs = pairs[~np.isin(pairs, settled).all(axis=1)]
    if photos is not None:
        in_photo = membership(labels).T @ membership(photo_numbers(photos, len(X)))
        pairs = pairs[(in_photo[pairs[:, 0]] * in_photo[pairs[:, 1]]).sum(axis=1) == 0]
    distances = 1 - np.vecdot(means[pairs[:, 0]], means[pairs[:, 1]])
    n_joined = np.bincount(labels[labels >= 0])[pairs].prod(axis=1)
    return pairs[np.argsort(distances / n_joined**_SIZE_POWER, kind="stable")[:count]]
