"""Propose groupings by cutting several graphs, and keep the best for each number of motions."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ipursuit.graph._spectral import cut_embedding, embedding
from ipursuit.motion.grouping._merging import merge_groups, renumbered
from ipursuit.motion.grouping._mixture import MotionMixture
from ipursuit.motion.grouping._score import Scorer
from ipursuit.typing import FloatArray, IntArray


class _Round(NamedTuple):
    spare_pieces: int  # each graph is cut into this many pieces too many, and merged back
    n_graphs: int
    quorum: float  # no further round is needed once this many proposals agree with the best
    detach: bool = False  # merge once too often, then make one piece a motion of its own


# Plain cuts often agree on the same mistake, so they never end the search.
_QUICK_ROUNDS = (_Round(0, 5, np.inf), _Round(1, 2, 5), _Round(3, 5, np.inf))
_ROUNDS = (*_QUICK_ROUNDS, _Round(3, 2, 4, detach=True), _Round(6, 5, 0))
_N_PARTNERS = 2  # a piece may merge with this many others, those with most edges to it
_AGREEMENT = 0.99  # two groupings agree if this share of the tracks is grouped alike


class Candidate(NamedTuple):
    """A grouping and its score."""

    labels: IntArray
    score: float


class Candidates:
    """Proposes groupings. `best` holds the best so far for each number of motions."""

    def __init__(
        self,
        graphs: list[FloatArray],
        mixture: MotionMixture,
        scorer: Scorer,
        rng: np.random.Generator,
    ) -> None:
        self._graphs, self._mixture, self._scorer, self._rng = graphs, mixture, scorer, rng
        self._embeddings = [graph[:, :0] for graph in graphs]
        self._pieces: dict[tuple[int, int], IntArray] = {}
        self._refined: dict[bytes, IntArray] = {}
        self.best: dict[int, Candidate] = {}

    def propose(self, count: int, *, thorough: bool) -> None:
        """Add groupings of `count` motions, from finer and finer cuts while they disagree."""
        n_tracks = len(self._graphs[0])
        if count == 1:
            self._consider(np.zeros(n_tracks, dtype=np.intp))
            return
        rounds = _ROUNDS if thorough else _QUICK_ROUNDS
        if self._embeddings[0].shape[1] < min(count + rounds[-1].spare_pieces, n_tracks):
            n_vectors = count + _ROUNDS[-1].spare_pieces
            self._embeddings = [embedding(graph, n_vectors, self._rng) for graph in self._graphs]
        found = []
        for spare_pieces, n_graphs, quorum, detach in rounds:
            for index in range(n_graphs):
                found.append(self._consider(self._cut(index, count + spare_pieces, count, detach)))
            if sum(_agree(labels, self.best[count].labels) for labels in found) >= quorum:
                break

    def _cut(self, index: int, n_pieces: int, count: int, detach: bool) -> IntArray:
        """Cut a graph into `n_pieces`, and merge these into `count` groups."""
        vectors = self._embeddings[index][:, :n_pieces]
        if n_pieces == count:
            return renumbered(cut_embedding(vectors))
        if (index, n_pieces) not in self._pieces:
            pieces = self._mixture.refine(cut_embedding(vectors), n_rounds=2)[0]
            self._pieces[index, n_pieces] = renumbered(pieces)
        gains = partial(self._merging_gains, self._graphs[index])
        pieces = self._pieces[index, n_pieces]
        if not detach:
            return merge_groups(pieces, gains, count)
        # A car that drives along the camera's line of travel fits the street's reconstruction, so
        # merging absorbs it early. The whole score can tell it apart.
        merged = merge_groups(pieces, gains, count - 1)
        options = [renumbered(np.where(pieces == p, count, merged)) for p in np.unique(pieces)]
        return max(options, key=lambda labels: (labels.max(), self._scorer.score(labels)))

    def _merging_gains(self, graph: FloatArray, labels: IntArray) -> FloatArray:
        """Return what each piece gains by merging with each of its partners."""
        pieces, score = labels == np.arange(labels.max() + 1)[:, None], self._scorer.group_score
        links = pieces @ graph @ pieces.T / pieces.sum(axis=1)
        np.fill_diagonal(links, -1)
        partners = np.argsort(-links, axis=1)[:, : min(_N_PARTNERS, len(pieces) - 1)]
        gains = np.full(links.shape, -np.inf)
        for (a, _), b in np.ndenumerate(partners):
            gains[a, b] = score(pieces[a] | pieces[b]) - score(pieces[a]) - score(pieces[b])
        return gains

    def _consider(self, start: IntArray) -> IntArray:
        """Refine a grouping, keep it if it is the best of its count, and return it."""
        key = start.tobytes()
        if key not in self._refined:
            labels, likelihood = self._mixture.refine(start)
            score, count = self._scorer.score(labels, likelihood), int(labels.max()) + 1
            if count not in self.best or score > self.best[count].score:
                self.best[count] = Candidate(labels, score)
            self._refined[key] = labels
        return self._refined[key]


def _agree(first: IntArray, second: IntArray) -> bool:
    count = second.max() + 1
    table = np.bincount(first * count + second, minlength=count**2).reshape(count, count)
    return min(table.max(axis=0).sum(), table.max(axis=1).sum()) >= _AGREEMENT * len(first)
