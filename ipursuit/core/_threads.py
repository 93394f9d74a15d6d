"""How many threads to use, and how to keep BLAS from adding its own."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")


def blas_threads() -> int:
    """Return BLAS's thread count, which already obeys joblib, OMP_NUM_THREADS and threadpoolctl."""
    return min((library["num_threads"] for library in _blas().info()), default=1)


def limit_blas(n_threads: int) -> AbstractContextManager[Any]:
    """Let BLAS use this many threads within a `with` block."""
    return _blas().limit(limits=n_threads)


def one_blas_thread() -> AbstractContextManager[Any]:
    """Small products lose more to waking BLAS's threads than they gain from them."""
    return limit_blas(1)


def map_ahead(
    function: Callable[[Item], Result], items: Iterable[Item], n_threads: int
) -> Iterator[Result]:
    """Map in threads and in order. Unlike `Executor.map`, it reads only a few items ahead."""
    if n_threads == 1:
        yield from map(function, items)
        return
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(n_threads) as pool:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * n_threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
