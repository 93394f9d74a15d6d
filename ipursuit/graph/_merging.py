"""Merge points into groups, the most strongly tied first."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ipursuit.graph._groups import membership
from ipursuit.graph._neighbors import paired_products
from ipursuit.typing import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Tree:
    """The merges of average linkage, strongest first: a point from each side, and their tie.

    The tie of two groups is the sum of the weights between them over the product of their volumes.
    Only groups that an edge links can merge, so a tree may end in several pieces.
    """

    n_points: int
    pairs: IntArray
    ties: FloatArray

    @classmethod
    def of_graph(cls, graph: sparse.csr_array, volumes: FloatArray) -> Self:
        """Merge by the graph's own weights."""
        return cls._grow(sparse.triu(graph, 1, format="coo"), volumes.astype(np.float64), None)

    @classmethod
    def of_vectors(cls, vectors: FloatArray, neighbors: IntArray, apart: IntArray | None) -> Self:
        """Merge by the mean inner product. Points with one value of `apart` never join."""
        n_points = len(vectors)
        starts = np.repeat(np.arange(n_points), neighbors.shape[1])
        links = _upper(starts, neighbors.ravel(), np.ones(len(starts)), n_points)
        links.data = paired_products(vectors, links.row, vectors, links.col).astype(np.float64)
        if apart is not None:
            members = membership(apart)
            barred = sparse.triu(members @ members.T, 1, format="coo")
            weights = np.r_[links.data, np.full(barred.nnz, -np.inf)]
            ends = np.r_[links.row, barred.row], np.r_[links.col, barred.col]
            links = _upper(*ends, weights, n_points)
        return cls._grow(links, np.ones(n_points), vectors.copy())

    @classmethod
    def _grow(cls, edges: sparse.coo_array, volumes: FloatArray, sums: FloatArray | None) -> Self:
        """Merging never makes a tie stronger, so all pairs of mutual favourites merge at once."""
        n_points, pairs, strengths = len(volumes), [np.empty((0, 2), np.intp)], [np.empty(0)]
        while np.isfinite(edges.data).any():
            left, right = edges.row, edges.col
            ties = edges.data / (volumes[left] * volumes[right])
            best = np.full(n_points, np.finfo(np.float64).min)
            np.maximum.at(best, np.r_[left, right], np.r_[ties, ties])
            mutual = (ties == best[left]) & (ties == best[right])
            mutual[mutual] = _first_at_both_ends(left[mutual], right[mutual])
            kept, gone = left[mutual], right[mutual]
            pairs.append(np.c_[kept, gone])
            strengths.append(ties[mutual])

            owner = np.arange(n_points)
            owner[gone] = kept
            volumes[kept] += volumes[gone]
            edges = _upper(owner[left], owner[right], edges.data, n_points)
            if sums is not None:
                # Pairs of points with no edge count too, and the groups' sums hold all pairs.
                sums[kept] += sums[gone]
                grown = np.bincount(kept, minlength=n_points) > 0
                stale = (grown[edges.row] | grown[edges.col]) & np.isfinite(edges.data)
                edges.data[stale] = paired_products(sums, edges.row[stale], sums, edges.col[stale])
        order = np.argsort(-np.concatenate(strengths), kind="stable")
        return cls(n_points, np.vstack(pairs)[order], np.concatenate(strengths)[order])

    @property
    def n_pieces(self) -> int:
        """The fewest groups that a cut can have."""
        return self.n_points - len(self.ties)

    def cut(self, n_groups: int) -> IntArray:
        """Return each point's group, of `n_groups` or of `n_pieces` if those are more."""
        left, right = self.pairs[: self.n_points - n_groups].T
        return joined(left, right, self.n_points)


def joined(left: IntArray, right: IntArray, n_points: int) -> IntArray:
    """Number the groups that form when each point of `left` joins its partner in `right`."""
    pairs = sparse.coo_array((np.ones(len(left)), (left, right)), shape=(n_points, n_points))
    return connected_components(pairs, directed=False)[1].astype(np.intp)


def _upper(left: IntArray, right: IntArray, weights: FloatArray, size: int) -> sparse.coo_array:
    """List each edge once, with the sum of its weights, and drop the loops."""
    between = left != right
    ends = np.minimum(left, right)[between], np.maximum(left, right)[between]
    return sparse.csr_array((weights[between], ends), shape=(size, size)).tocoo()


def _first_at_both_ends(left: IntArray, right: IntArray) -> BoolArray:
    """Among equally strong edges, mark some that share no end."""
    ends = np.c_[left, right].ravel()
    first = np.zeros(len(ends), dtype=bool)
    first[np.unique(ends, return_index=True)[1]] = True
    return first[::2] & first[1::2]
