"""Run one iterative program per point, a block of points at a time."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_scalar

from ipursuit.core._threads import blas_threads, limit_blas
from ipursuit.progress import report
from ipursuit.subspaces._bases import numerical_rank, principal_axes
from ipursuit.typing import FloatArray, IntArray

# Named arrays whose first axis runs over the programs that are still unsolved.
State: TypeAlias = dict[str, NDArray[Any]]
_Result = TypeVar("_Result")

RELAXATION = 1.8
_BLOCK_ENTRIES = 2**20
_SMALLEST_BLOCK = 64
_STEPS_PER_CHECK = 10


class RowProgram(Protocol):
    """A family of convex programs, one per row, that share their matrices."""

    def start(self, rows: IntArray) -> State:
        """Return the first iterate of these rows' programs."""

    def retune(self, state: State) -> None:
        """Fit the step sizes to the iterate, in place."""

    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        """Iterate in place. Return a solution per row, and its gap: how far from solved it is."""


@dataclass(frozen=True)
class Stopping:
    """When to stop: at a gap of `tol`, or else after `max_iter` steps."""

    tol: float
    max_iter: int

    def __post_init__(self) -> None:
        check_positive(self.tol, "tol")
        check_scalar(self.max_iter, "max_iter", Integral, min_val=1)

    def reached(self, gap: float, task: str, measure: str = "duality gap") -> bool:
        """Say whether the final `gap` is small enough, and warn if it is not."""
        if not gap <= self.tol:
            warnings.warn(
                f"{task} stopped after {self.max_iter} iterations at a {measure} of {gap:.2g}, "
                f"above the tolerance of {self.tol:g}. The result is approximate.",
                ConvergenceWarning,
                stacklevel=4,
            )
        return bool(gap <= self.tol)


def check_positive(value: object, name: str) -> None:
    """Refuse a parameter that is not a finite number above zero."""
    if not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise ValueError(f"{name} must be a positive number; got {value!r}.")


def map_blocks(
    function: Callable[[IntArray], _Result], n_rows: int, width: int, task: str, least: int = 0
) -> list[_Result]:
    """Apply `function` to the row numbers of blocks small enough for the cache, with progress.

    Half the work is elementwise, which BLAS cannot spread. So its threads take a block each.
    `least` asks for blocks of about that many rows, if they would be smaller.
    """
    n_blocks = -(-n_rows // max(least, _SMALLEST_BLOCK, _BLOCK_ENTRIES // width))
    report(task, 0, n_blocks)
    results = []
    with ExitStack() as stack:
        apply: Callable[..., Iterator[_Result]] = map
        if n_blocks > 1:
            n_threads = blas_threads()
            stack.enter_context(limit_blas(max(1, n_threads // n_blocks)))
            pool = ThreadPoolExecutor(n_threads)
            stack.callback(pool.shutdown, cancel_futures=True)
            apply = pool.map
        for result in apply(function, np.array_split(np.arange(n_rows), n_blocks)):
            results.append(result)
            report(task, len(results), n_blocks)
    return results


def solve_rows(
    program: RowProgram,
    shape: tuple[int, int],
    stopping: Stopping,
    task: str,
    pack: Callable[[FloatArray], Any],
    least: int = 0,
) -> tuple[list[Any], int, float]:
    """Solve `shape[0]` programs of `shape[1]` unknowns each.

    Returns `pack` of each block's solutions, the most iterations taken, and the largest gap.
    """

    def solve(rows: IntArray) -> tuple[Any, int, float]:
        solutions, n_iter, gap = _solve_block(program, rows, stopping)
        return pack(solutions), n_iter, gap

    blocks, n_iters, gaps = zip(*map_blocks(solve, *shape, task, least), strict=True)
    return list(blocks), max(n_iters), float(np.max(gaps))


def _solve_block(
    program: RowProgram, rows: IntArray, stopping: Stopping
) -> tuple[FloatArray, int, float]:
    state = program.start(rows)
    n_iter = min(_STEPS_PER_CHECK, stopping.max_iter)
    solutions, gaps = program.advance(state, n_iter)
    unsolved = np.arange(len(rows))
    while n_iter < stopping.max_iter and (keep := gaps[unsolved] > stopping.tol).any():
        if not keep.all():
            unsolved = unsolved[keep]
            state = {name: values[keep] for name, values in state.items()}
        # Ever rarer changes of step size keep ADMM's guarantee of convergence.
        if (n_iter // _STEPS_PER_CHECK).bit_count() == 1:
            program.retune(state)
        n_steps = min(_STEPS_PER_CHECK, stopping.max_iter - n_iter)
        solutions[unsolved], gaps[unsolved] = program.advance(state, n_steps)
        n_iter += n_steps
    return solutions, n_iter, float(gaps.max())


def thin_svd(X: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return U, s and V with X = U diag(s) Vᵀ, without the directions that are round-off."""
    singular_values, axes = principal_axes(X)
    kept = np.arange(numerical_rank(singular_values))
    singular_values, axes = singular_values[kept], axes[:, kept]
    return X @ axes / singular_values, singular_values, axes


def largest(rows: FloatArray) -> FloatArray:
    """Return the size of each row's largest entry, as a column."""
    return np.abs(rows).max(axis=1, keepdims=True)


def row_dots(first: FloatArray, second: FloatArray) -> FloatArray:
    """Return the inner product of each pair of rows, as a column."""
    return np.einsum("ij,ij->i", first, second)[:, None]
