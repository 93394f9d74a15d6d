"""The pairs of groups that are most likely one person."""

from typing import Any

import numpy as np
from sklearn.neighbors import NearestNeighbors
from sklearn.utils import check_array

from ipursuit.faces._constraints import group_means, membership, per_face, photo_numbers
from ipursuit.typing import IntArray

_NEIGHBORS = 4


def doubtful_pairs(
    embeddings: Any, labels: Any, *, photos: Any = None, settled: Any = (), count: int = 30
) -> IntArray:
    """Return the pairs of groups to ask "same person?" about, the most alike first.

    Pairs are ranked by the mean squared distance between the faces of one and those of the other.
    Pairs of two single faces come last, since their answer changes least.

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
    >>> doubtful_pairs([[0.0], [0.1], [9.0], [0.5]], [0, 0, 1, 2], count=1)
    array([[0, 2]])
    """
    X = check_array(embeddings, dtype=np.float64)
    labels = per_face(labels, "labels", len(X))
    groups = np.unique(labels[labels >= 0])
    if len(groups) < 2:
        return np.empty((0, 2), np.intp)
    means = group_means(X, labels)
    spreads = group_means(((X - means[labels]) ** 2).sum(axis=1, keepdims=True), labels)[:, 0]

    search = NearestNeighbors(n_neighbors=min(_NEIGHBORS, len(groups) - 1)).fit(means[groups])
    near = groups[search.kneighbors(return_distance=False)]
    pairs = np.column_stack([groups.repeat(near.shape[1]), near.ravel()])
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    pairs = pairs[~np.isin(pairs, settled).all(axis=1)]
    if photos is not None:
        in_photo = membership(labels) @ membership(photo_numbers(photos, len(X))).T
        pairs = pairs[(in_photo[pairs[:, 0]] * in_photo[pairs[:, 1]]).sum(axis=1) == 0]
    first, second = pairs.T
    distances = ((means[first] - means[second]) ** 2).sum(axis=1) + spreads[pairs].sum(axis=1)
    both_single = (np.bincount(labels[labels >= 0])[pairs] == 1).all(axis=1)
    return pairs[np.lexsort((distances, both_single))[:count]]
