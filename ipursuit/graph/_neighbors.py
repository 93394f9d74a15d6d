"""Each point's neighbours: the points that score highest on its direction."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from ipursuit.progress import report
from ipursuit.typing import FloatArray, IntArray

_BLOCK_ENTRIES = 2**20
_LEAST_BLOCK_ROWS = 128
_FOLDS = 8


@dataclass(frozen=True)
class Neighbors:
    """For each query, a row of points from best to worst, their scores and their edge weights."""

    indices: IntArray
    scores: FloatArray
    weights: FloatArray

    @classmethod
    def among(
        cls, directions: FloatArray, points: FloatArray, count: int, *, signed: bool = False
    ) -> Self:
        """Find the `count` other points with the largest |point · direction|, for each point.

        With `signed`, the product counts with its sign, so that -x is far from x.
        """
        return cls._search(directions, points, min(count, len(points) - 1), signed, skip_own=True)

    @classmethod
    def of_new(
        cls, directions: FloatArray, points: FloatArray, count: int, *, signed: bool = False
    ) -> Self:
        """Do the same for the directions of queries that are not among the points."""
        return cls._search(directions, points, min(count, len(points)), signed, skip_own=False)

    @classmethod
    def _search(
        cls, directions: FloatArray, points: FloatArray, count: int, signed: bool, *, skip_own: bool
    ) -> Self:
        indices = np.empty((len(directions), count), dtype=np.intp)
        scores = np.empty(indices.shape, dtype=np.float32)
        for block in row_blocks(len(directions), len(points)):
            table = directions[block] @ points.T
            if not signed:
                np.abs(table, out=table)
            if skip_own:
                np.fill_diagonal(table[:, block], -np.inf)
            indices[block] = _largest(table, count)
            scores[block] = np.take_along_axis(table, indices[block], axis=1)
            if block.start:
                report("Finding neighbours", block.stop, len(directions))
        best = scores[:, :1]
        return cls(indices, scores, np.maximum(scores, 0) / np.where(best > 0, best, 1))

    def edges(self, count: int, n_points: int) -> sparse.csr_array:
        """Return the weights from each query to its first `count` neighbours."""
        indices, weights = self.indices[:, :count], self.weights[:, :count]
        starts = np.arange(len(indices) + 1) * indices.shape[1]
        parts = weights.astype(np.float64).ravel(), indices.flatten(), starts
        return sparse.csr_array(parts, shape=(len(indices), n_points))

    def graph(self, count: int) -> sparse.csr_array:
        """Return the edges of points among themselves, with their transpose added."""
        edges = self.edges(count, len(self.indices))
        return edges + edges.T


def nearest(points: FloatArray, count: int) -> IntArray:
    """Return each point's nearest others by Euclidean distance, nearest first."""
    # |x - y|² is least where 2x·y - |y|² is greatest, which is an inner product of longer rows.
    queries = np.c_[2 * points, -np.ones(len(points), dtype=points.dtype)]
    lifted = np.c_[points, np.square(points).sum(axis=1)]
    return Neighbors.among(queries, lifted, count, signed=True).indices


def strongest(votes: sparse.csr_array) -> tuple[IntArray, FloatArray]:
    """Return the column and the value of each row's largest entry, or zeros for an empty row."""
    rows = np.repeat(np.arange(votes.shape[0]), np.diff(votes.indptr))
    columns, values = np.zeros(votes.shape[0], dtype=np.intp), np.zeros(votes.shape[0])
    np.maximum.at(values, rows, votes.data)
    is_best = votes.data == values[rows]
    np.maximum.at(columns, rows[is_best], votes.indices[is_best])
    return columns, values


def paired_products(
    first: FloatArray, first_rows: IntArray, second: FloatArray, second_rows: IntArray
) -> FloatArray:
    """Return first[i]·second[j] for each pair of rows i and j."""
    products = np.empty(len(first_rows), dtype=first.dtype)
    for block in row_blocks(len(products), 8 * first.shape[1]):
        products[block] = np.vecdot(first[first_rows[block]], second[second_rows[block]])
    return products


def row_blocks(n_rows: int, n_columns: int) -> Iterator[slice]:
    """Cut a table into blocks that fit the cache."""
    step = max(_BLOCK_ENTRIES // n_columns, _LEAST_BLOCK_ROWS)
    return (slice(start, min(start + step, n_rows)) for start in range(0, n_rows, step))


def _largest(table: FloatArray, count: int) -> IntArray:
    """Return the columns of each row's `count` largest entries, largest first."""
    n_rows, n_columns = table.shape
    if not count:
        return np.empty((n_rows, 0), dtype=np.intp)
    width = n_columns // _FOLDS
    if width <= 4 * count:
        columns = np.argpartition(table, -count, axis=1)[:, -count:]
    else:
        # The largest entries lie in the folds with the largest maxima, which are far fewer to rank.
        maxima = table[:, : _FOLDS * width].reshape(n_rows, _FOLDS, width).max(axis=1)
        folds = np.argpartition(maxima, -count, axis=1)[:, None, -count:]
        inside = (folds + width * np.arange(_FOLDS)[:, None]).reshape(n_rows, -1)
        columns = np.hstack([inside, np.tile(np.arange(_FOLDS * width, n_columns), (n_rows, 1))])
    order = np.argsort(-np.take_along_axis(table, columns, axis=1), axis=1)[:, :count]
    return np.take_along_axis(columns, order, axis=1)
