"""Group the embeddings of faces by person, with the counting of DSC and the network's own scale."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.utils import check_array

from ipursuit.core._points import unit_rows
from ipursuit.core._validation import validate_n_clusters
from ipursuit.counting._candidates import N_WITNESSES
from ipursuit.counting._linkage import by_linkage
from ipursuit.dsc._apart import separated
from ipursuit.dsc._choice import ONE_CLUSTER, Choice
from ipursuit.dsc._clusters import Clusters, Verdicts
from ipursuit.dsc._direction_graph import DirectionGraph
from ipursuit.faces._constraints import photo_numbers
from ipursuit.graph._groups import cluster_means
from ipursuit.graph._neighbors import Neighbors
from ipursuit.typing import ClusterCount, FloatArray, IntArray

# Degrees, chosen on LFW. Lower splits a person, and higher merges look-alikes.
_DLIB_REACH = (20.5, 22.0)


@dataclass(frozen=True)
class People:
    """Who is who. The attributes are those of a fitted `DSC`.

    Attributes
    ----------
    labels : ndarray of int, of shape (n_faces,)
    confidence : ndarray of shape (n_faces,)
    outlier_scores : ndarray of shape (n_faces,)
        Above 0.5 for a face that fits nobody else's, such as one seen once.
    neighbors : ndarray of int, of shape (n_faces, n_neighbors)
        The most similar faces, best first.
    grouping : str
    count_scores : dict
    runner_up : int or None
    """

    labels: IntArray
    confidence: FloatArray
    outlier_scores: FloatArray
    neighbors: IntArray
    grouping: str
    count_scores: dict[int, float]
    runner_up: int | None


def group_faces(
    embeddings: Any,
    n_clusters: ClusterCount = "auto",
    *,
    photos: Any = None,
    reach: tuple[float, float] = _DLIB_REACH,
) -> People:
    """Find the people among faces, however many there are and however often each is seen.

    This is the average linkage of `DSC("auto")`, with its cut held within `reach`. Without such a
    scale, an album of strangers cannot be told from an album of one person.

    Parameters
    ----------
    embeddings : array-like of shape (n_faces, n_features)
    n_clusters : int or "auto", default="auto"
        If there are more people than this, those seen most are kept. The others join the nearest,
        with confidence 0 and outlier score 1, or get -1 if all of those are in their photo.
    photos : array-like of shape (n_faces,) or None, default=None
        Each face's photo, as a number or a name. Nobody is in a photo twice.
    reach : (float, float), default=(20.5, 22)
        Angles in degrees. Groups that are closer than the first are one person, and groups further
        apart than the second are not. The default is for `find_faces`. For a network whose scale
        you do not know, use `DSC("auto").fit(embeddings, apart=photos)`.

    Returns
    -------
    People

    Examples
    --------
    >>> rows = [[1, 0.0], [1, 0.1], [1, 0.3], [0, 1]]
    >>> group_faces(rows).labels, group_faces(rows, photos=[1, 2, 2, 3]).labels
    (array([0, 0, 0, 1]), array([0, 0, 1, 2]))
    """
    points = unit_rows(check_array(embeddings, dtype=[np.float64, np.float32]))
    if np.shape(reach) != (2,) or not 0 <= reach[0] <= reach[1] <= 90:
        raise ValueError(f"reach must be two rising angles from 0 to 90; got {reach!r}.")
    count = validate_n_clusters(n_clusters, len(points))
    apart = None if photos is None else photo_numbers(photos, len(points))
    if len(points) == 1:
        label, nobody = np.zeros(1, np.intp), np.empty((1, 0), np.intp)
        return People(label, np.ones(1), np.zeros(1), nobody, ONE_CLUSTER, {1: 1.0}, None)

    graph = DirectionGraph.of(points, None, N_WITNESSES)
    neighbors = graph.neighbors.indices
    cut = by_linkage(graph.whitened, neighbors, count, apart, reach)
    if count and cut.n_clusters < count:
        cut = by_linkage(graph.whitened, neighbors, count, apart)
    # The confidence in a compact group is learned from strangers, and one person has none.
    judged = cut if cut.n_clusters > 1 else replace(cut, grouping=ONE_CLUSTER)
    verdicts = Clusters.of(Choice(judged, graph)).verdicts
    if count and cut.n_clusters > count:
        verdicts = _among_most_seen(verdicts, points, count)
        if apart is not None:
            verdicts = separated(verdicts, points, apart, may_add=False)
    labels, confidence, outlier_scores = verdicts
    evidence = cut.grouping, dict(sorted(cut.count_scores.items())), cut.runner_up
    return People(labels, confidence.clip(0, 1), outlier_scores, neighbors, *evidence)


def _among_most_seen(verdicts: Verdicts, points: FloatArray, count: int) -> Verdicts:
    """Keep the `count` largest groups, and add each of the others to the nearest of them.

    Cutting the tree higher would merge the main people, and spend the clusters on bystanders.
    """
    labels = verdicts.labels
    means = cluster_means(points, labels)
    likeness = Neighbors.among(means, means, 1, signed=True).scores[:, 0]
    kept = np.lexsort((likeness, -np.bincount(labels)))[:count]
    nearest = Neighbors.of_new(means, means[kept], 1, signed=True).indices[:, 0]
    nearest[kept] = np.arange(count)
    stays = np.isin(labels, kept)
    return Verdicts(
        nearest[labels], verdicts.confidence * stays, np.where(stays, verdicts.outlier_scores, 1)
    )
