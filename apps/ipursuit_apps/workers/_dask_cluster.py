"""Carry out independent calls on a Dask cluster."""

import logging
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from distributed import Client, KilledWorker, as_completed
from distributed.comm.core import CommClosedError

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._terminal import tell

_CONNECT_SECONDS = 10
_SHARED_BYTES = 2**20
_CALLS_A_THREAD = 4  # under way at once: enough to keep it busy, and little to hold in memory

_Answer = TypeVar("_Answer")


def on_cluster(
    function: Callable[..., _Answer], calls: Iterable[tuple[Any, ...]], address: str
) -> Generator[_Answer, None, None]:
    """Yield `function(*call)` for all calls, as they finish. A lost worker's calls are repeated."""
    with _connected(address) as client, warnings.catch_warnings():
        # Data sent as part of the graph, unlike scattered data, outlives the worker that holds it.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared: dict[int, Any] = {}

        def sent(argument: Any) -> Any:
            if not isinstance(argument, np.ndarray) or argument.nbytes < _SHARED_BYTES:
                return argument
            if id(argument) not in shared:
                # The array is kept too, or another could get its id.
                shared[id(argument)] = argument, client.submit(np.asarray, argument, pure=False)
            return shared[id(argument)][1]

        futures = (client.submit(function, *map(sent, call), pure=False) for call in calls)
        under_way = as_completed(loop=client.loop)

        def top_up() -> None:
            room = _CALLS_A_THREAD * max(1, sum(client.nthreads().values())) - under_way.count()
            under_way.update(list(islice(futures, max(room, 0))))

        try:
            top_up()
            for future in under_way:
                yield future.result()
                top_up()
        except KilledWorker as error:
            raise CommandError(
                "A run killed every Dask worker that tried it. The workers may lack memory."
            ) from error
        except (CancelledError, CommClosedError) as error:
            raise CommandError(f"Lost the Dask scheduler at {address}.") from error


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    # Dask logs with a traceback the same failures that it raises.
    logging.disable()
    try:
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise CommandError(f"Cannot reach a Dask scheduler at {address}: {error}") from error
        with client:
            if not client.nthreads():
                tell(f"Waiting for a worker to join the scheduler at {address}.")
                client.wait_for_workers(1)
            _require_same_version(client)
            yield client
    finally:
        logging.disable(logging.NOTSET)


def _require_same_version(client: Any) -> None:
    """Figures from two versions of a method must not end up in one table."""
    ours = version("ipursuit")
    for worker, theirs in client.run(version, "ipursuit", on_error="return").items():
        if isinstance(theirs, PackageNotFoundError):
            raise CommandError(f"The Dask worker {worker} lacks ipursuit. Install {ours} there.")
        if isinstance(theirs, str) and theirs != ours:
            raise CommandError(f"The Dask worker {worker} has ipursuit {theirs}, not {ours}.")
