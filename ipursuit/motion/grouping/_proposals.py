"""Propose labellings from several graphs, refine them, and keep the best for each count."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ipursuit.core._points import unit_rows
from ipursuit.motion.grouping._evidence import Evidence
from ipursuit.motion.grouping._reassignment import Mixture
from ipursuit.typing import BoolArray, FloatArray, IntArray


class _Round(NamedTuple):
    spare_pieces: int
    n_graphs: int
    quorum: int  # the search ends once this many proposals have led to the best labelling


# Plain cuts can agree on one mistake, so they never end the search.
_ROUNDS = (_Round(0, 5, 6), _Round(1, 2, 5), _Round(3, 5, 4), _Round(6, 5, 0))
_N_PARTNERS = 2
_SAME_SHARE = 0.99


@dataclass(frozen=True)
class Candidate:
    """A labelling, with scores that compare it within its count and with other counts."""

    labels: IntArray
    score: float
    count_score: float


class Search:
    """Remembers the best labelling found so far for each number of motions."""

    def __init__(self, graphs: list[FloatArray], mixture: Mixture, evidence: Evidence) -> None:
        self._graphs = graphs
        self._mixture = mixture
        self._evidence = evidence
        self._embeddings = [graph[:, :0] for graph in graphs]
        self._refined: dict[bytes, IntArray] = {}
        self._best: dict[int, Candidate] = {}

    def explore(self, count: int, *, thorough: bool) -> Candidate:
        """Return the best labelling with `count` motions.

        Each graph is cut in `count`. While the results disagree, it is cut finer and merged back.
        """
        n_tracks = len(self._graphs[0])
        if count == 1:
            self._consider(np.zeros(n_tracks, dtype=np.intp))
            return self._best[1]
        rounds = _ROUNDS if thorough else _ROUNDS[:-1]
        if self._embeddings[0].shape[1] < min(count + rounds[-1].spare_pieces, n_tracks):
            n_vectors = min(count + _ROUNDS[-1].spare_pieces, n_tracks)
            self._embeddings = [_embed(graph, n_vectors) for graph in self._graphs]
        found: list[IntArray] = []
        for spare_pieces, n_graphs, quorum in rounds:
            found += [
                self._consider(self._propose(graph, embedding[:, : count + spare_pieces], count))
                for graph, embedding in zip(self._graphs[:n_graphs], self._embeddings, strict=False)
            ]
            if sum(_alike(labels, self._best[count].labels) for labels in found) >= quorum:
                break
        return self._best[count]

    def _propose(self, graph: FloatArray, embedding: FloatArray, count: int) -> IntArray:
        pieces = _cut(embedding)
        if embedding.shape[1] == count:
            return pieces
        return self._merged(_renumbered(self._mixture.refine(pieces, 2)[0]), graph, count)

    def _consider(self, start: IntArray) -> IntArray:
        """Refine a labelling, keep it if it is the best of its count, and return it."""
        key = start.tobytes()
        if key not in self._refined:
            labels, likelihood = self._mixture.refine(start)
            terms = self._evidence.of_labelling(labels, likelihood)
            score = float(terms @ self._evidence.labelling_weights)
            candidate = Candidate(labels, score, float(terms @ self._evidence.count_weights))
            count = int(labels.max()) + 1
            if count not in self._best or candidate.score > self._best[count].score:
                self._best[count] = candidate
            self._refined[key] = labels
        return self._refined[key]

    def _worth(self, members: BoolArray) -> float:
        return float(self._evidence.of_group(members) @ self._evidence.labelling_weights)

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


def _alike(first: IntArray, second: IntArray) -> bool:
    """Tell whether two labellings with the same count differ in next to no track."""
    count = first.max() + 1
    table = np.bincount(first * count + second, minlength=count**2).reshape(count, count)
    return min(table.max(axis=0).sum(), table.max(axis=1).sum()) >= _SAME_SHARE * len(first)
