"""Propose labellings from several graphs, refine them, and keep the best for each count."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ipursuit._metrics import misplaced
from ipursuit._points import unit_rows
from ipursuit._typing import BoolArray, FloatArray, IntArray
from ipursuit.motion._mixture import Mixture
from ipursuit.motion._rigidity import Rigidity
from ipursuit.motion._windows import Windows

_MIXTURE_WEIGHT = 0.4
_NAMING_WEIGHT = 3.5
_SPARE_PIECES = 3
_N_PARTNERS = 2


@dataclass(frozen=True)
class Candidate:
    labels: IntArray
    score: float


class Search:
    """Holds in `best` the best labelling found so far for each number of motions."""

    def __init__(self, graphs: list[FloatArray], windows: Windows) -> None:
        self._graphs = graphs
        self._mixture = Mixture(windows)
        self._rigidity = Rigidity(windows)
        self._embeddings = [np.empty((windows.n_tracks, 0)) for _ in graphs]
        self._candidates: dict[bytes, Candidate] = {}
        self.best: dict[int, Candidate] = {}
        self._consider(np.zeros(windows.n_tracks, dtype=np.intp))

    def explore(self, count: int) -> None:
        """Cut each graph in `count`. Unless the cuts agree, also cut finer and merge the pieces."""
        if count == 1:
            return
        n_pieces = min(count + _SPARE_PIECES, len(self._graphs[0]))
        if self._embeddings[0].shape[1] < n_pieces:
            self._embeddings = [_embed(graph, n_pieces) for graph in self._graphs]
        cuts = [self._consider(_cut(embedding[:, :count])) for embedding in self._embeddings]
        if sum(misplaced(self.best[count].labels, cut).mean() < 0.01 for cut in cuts) >= 4:
            return
        for graph, embedding in zip(self._graphs, self._embeddings, strict=True):
            pieces = self._mixture.refine(_cut(embedding[:, :n_pieces]), 2)[0]
            self._consider(self._merged(_renumbered(pieces), graph, count))

    def _consider(self, start: IntArray) -> IntArray:
        key = start.tobytes()
        if key not in self._candidates:
            labels, likelihood = self._mixture.refine(start)
            count = int(labels.max()) + 1
            worth = sum(self._worth(labels == group) for group in range(count))
            candidate = Candidate(labels, _MIXTURE_WEIGHT * likelihood + worth)
            self._candidates[key] = candidate
            if count not in self.best or candidate.score > self.best[count].score:
                self.best[count] = candidate
        return self._candidates[key].labels

    def _worth(self, members: BoolArray) -> float:
        gain, naming = self._rigidity.evidence(members)
        return gain - _NAMING_WEIGHT * naming

    def _merged(self, labels: IntArray, graph: FloatArray, count: int) -> IntArray:
        """Join, again and again, the two well-linked pieces that gain most by being one body."""
        while labels.max() >= count:
            pieces = labels == np.arange(labels.max() + 1)[:, None]
            links = pieces @ graph @ pieces.T / pieces.sum(axis=1)
            np.fill_diagonal(links, -1)
            partners = np.argsort(-links, axis=1)[:, : min(_N_PARTNERS, len(pieces) - 1)]
            gains = {
                (a, b): self._worth(pieces[a] | pieces[b])
                - self._worth(pieces[a])
                - self._worth(pieces[b])
                for (a, _), b in np.ndenumerate(partners)
            }
            kept, absorbed = max(gains, key=gains.__getitem__)
            labels = _renumbered(np.where(pieces[absorbed], kept, labels))
        return labels


def _embed(graph: FloatArray, count: int) -> FloatArray:
    """Return the leading eigenvectors of the normalised graph as columns, largest first."""
    scale = np.maximum(graph.sum(axis=1), 1e-12) ** -0.5
    wanted = (len(graph) - count, len(graph) - 1)
    return linalg.eigh(graph * scale * scale[:, None], subset_by_index=wanted)[1][:, ::-1]


def _cut(embedding: FloatArray) -> IntArray:
    """Group rows by direction, one group a column: k-means, started from a pivoted QR."""
    count = embedding.shape[1]
    pivots = linalg.qr(embedding.T, mode="r", pivoting=True)[1][:count]
    labels = np.abs(embedding @ linalg.polar(embedding[pivots].T)[0]).argmax(axis=1)
    labels[pivots] = np.arange(count)
    points = unit_rows(embedding)
    for _ in range(10):
        members = labels == np.arange(count)[:, None]
        centers = members @ points / members.sum(axis=1, keepdims=True)
        nearest = (points @ centers.T - 0.5 * np.square(centers).sum(axis=1)).argmax(axis=1)
        if np.array_equal(nearest, labels) or len(np.unique(nearest)) < count:
            break
        labels = nearest
    return _renumbered(labels)


def _renumbered(labels: IntArray) -> IntArray:
    """Number the groups in order of appearance, so that equal partitions are equal arrays."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]
