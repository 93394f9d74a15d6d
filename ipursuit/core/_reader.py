"""One way to read an array, a memory map or a Dask array: block by block, or chosen rows."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, validate_data

from ipursuit.core._threads import blas_threads, one_blas_thread
from ipursuit.core._validation import densified, require_finite
from ipursuit.typing import FloatArray, IntArray

BlockFunction = Callable[[FloatArray], Sequence[NDArray[Any]]]

# A block and its products stay in a core's cache.
_BLOCK_VALUES = 2**17
_LEAST_BLOCK_ROWS = 256
_BLOCKS_PER_THREAD = 4


@dataclass(frozen=True)
class RowReader:
    """A matrix that is never converted or copied whole."""

    X: Any

    @classmethod
    def validated(cls, estimator: BaseEstimator, X: Any, *, reset: bool) -> Self:
        """Check X's shape and type against the estimator's, without reading its values."""
        if _is_dask(X):
            if X.ndim != 2 or X.dtype.kind not in "biuf":
                raise ValueError(f"X must be a matrix of real numbers; got {X.dtype} {X.shape}.")
            if np.isnan(X.shape).any():
                X = X.copy().compute_chunk_sizes()
            if not X.size:
                raise ValueError(f"X is empty: its shape is {X.shape}.")
            matrix = X.rechunk({1: -1})
        else:
            matrix = check_array(X, accept_sparse="csr", ensure_all_finite=False, input_name="X")
            matrix = densified(matrix)
        validate_data(estimator, X, reset=reset, skip_check_array=True)
        return cls(matrix)

    def __len__(self) -> int:
        return int(self.X.shape[0])

    @property
    def is_lazy(self) -> bool:
        """Whether X is a Dask array, and so the results of `map` are too."""
        return _is_dask(self.X)

    def take(self, indices: IntArray) -> FloatArray:
        """Read some rows into memory."""
        in_order = np.argsort(indices)
        return _as_floats(np.asarray(self.X[indices[in_order]]))[np.argsort(in_order)]

    def map(self, function: BlockFunction, *, keep: bool = False) -> list[Any]:
        """Apply a function that returns arrays with an entry per row, and join the blocks' own.

        With `keep`, a Dask array's results are computed once, now, and stay with the scheduler.
        """
        if not self.is_lazy:
            return _map_blocks(self.X, function, threaded=True)
        samples = function(_as_floats(np.ones((1, self.X.shape[1]), self.X.dtype)))
        # A Dask task has one result, so the outputs travel as the fields of a record.
        record = np.dtype([("", sample.dtype, sample.shape[1:]) for sample in samples])
        records = self.X.map_blocks(
            partial(_map_chunk, function=function, record=record),
            drop_axis=1,
            meta=np.empty(0, record),
        )
        records = records.persist() if keep else records
        return [records[field] for field in record.names or ()]

    def like(self, values: NDArray[Any]) -> Any:
        """Return one value per row in the kind of array that `map` returns."""
        if not self.is_lazy:
            return values
        from dask.array import from_array

        return from_array(values, chunks=self.X.chunks[:1])


def _is_dask(X: Any) -> bool:
    return hasattr(X, "map_blocks") and hasattr(X, "rechunk")


def _as_floats(block: NDArray[Any]) -> FloatArray:
    dtype: DTypeLike = np.float32 if block.dtype == np.float32 else np.float64
    return np.ascontiguousarray(block, dtype=dtype)


def _map_chunk(
    chunk: NDArray[Any], function: BlockFunction, record: np.dtype[Any], block_info: Any = None
) -> NDArray[Any]:
    first_row = block_info[0]["array-location"][0][0]
    records = np.empty(len(chunk), record)
    for index, output in enumerate(_map_blocks(chunk, function, first_row, threaded=False)):
        records[f"f{index}"] = output
    return records


def _map_blocks(
    X: NDArray[Any], function: BlockFunction, first_row: int = 0, *, threaded: bool
) -> list[NDArray[Any]]:
    step = max(_BLOCK_VALUES // X.shape[1], _LEAST_BLOCK_ROWS)
    samples = function(_as_floats(np.ones((1, X.shape[1]), X.dtype)))
    outputs = [np.empty((len(X), *sample.shape[1:]), sample.dtype) for sample in samples]

    def fill(starts: IntArray) -> None:
        for start in starts.tolist():
            block = _as_floats(X[start : start + step])
            try:
                parts = function(block)
            except ValueError:
                # The function can only number a faulty row within its block.
                require_finite(block, first_row + start)
                raise
            for output, part in zip(outputs, parts, strict=True):
                output[start : start + step] = part

    starts = np.arange(0, len(X), step)
    n_threads = len(starts) // _BLOCKS_PER_THREAD if threaded else 1
    if n_threads > 1:
        n_threads = min(n_threads, blas_threads())
    if n_threads <= 1:
        fill(starts)
    else:
        with one_blas_thread(), ThreadPoolExecutor(n_threads) as pool:
            list(pool.map(fill, np.array_split(starts, n_threads)))
    return outputs
