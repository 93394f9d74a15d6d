"""How many threads to use, and how to keep BLAS from adding its own."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


def blas_threads() -> int:
    """Return BLAS's thread count, which already obeys joblib, OMP_NUM_THREADS and threadpoolctl."""
    return min((library["num_threads"] for library in _blas().info()), default=1)


def limit_blas(n_threads: int) -> AbstractContextManager[Any]:
    """Let BLAS use this many threads within a `with` block."""
    return _blas().limit(limits=n_threads)


def one_blas_thread() -> AbstractContextManager[Any]:
    """Small products lose more to waking BLAS's threads than they gain from them."""
    return limit_blas(1)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
