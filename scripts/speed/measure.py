"""What a case is, and the clocks, memory gauges and baselines that cases share."""

import statistics
import subprocess
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import psutil
from sklearn.cluster import SpectralClustering

from ipursuit import clustering_error

SPECTRAL = "`SpectralClustering`"

_MOST_REPEATS = 7
_SECONDS_FOR_REPEATS = 3.0
# BLAS and OpenMP threads spin for a while after a call, and would slow the next one down.
_PAUSE = 0.2


@dataclass(frozen=True)
class Timing:
    """A case's seconds beside its baseline's. `error` is a fraction."""

    seconds: float
    baseline: str
    baseline_seconds: float
    error: float
    note: str = ""
    peak_bytes: int = 0


@dataclass(frozen=True)
class Case:
    """`run` should stay under `most_ratio`.

    `needs` names the data folder that it takes, and `module` an optional one that it imports.
    """

    title: str
    most_ratio: float
    run: Callable[..., Timing]
    needs: str | None = None
    module: str | None = None


def against(model: Any, data: tuple[Any, ...], name: str, baseline: Callable[[], Any]) -> Timing:
    seconds, labels = timed(lambda: model.fit_predict(data[0]))
    return Timing(seconds, name, timed(baseline)[0], clustering_error(data[1], labels))


def spectral(X: Any, n_clusters: int) -> SpectralClustering:
    with warnings.catch_warnings(action="ignore"):
        return SpectralClustering(n_clusters, affinity="nearest_neighbors", random_state=0).fit(X)


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """Return the median wall time of as many calls as fit in a few seconds, and the last result."""
    times: list[float] = []
    while len(times) < _MOST_REPEATS and sum(times) < _SECONDS_FOR_REPEATS:
        time.sleep(_PAUSE)
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def extra_memory(call: Callable[[], Any]) -> int:
    """Return the most bytes that a call holds at once in Python objects and NumPy arrays."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run_command(*arguments: str) -> tuple[float, int]:
    """Run `ipursuit`, and return its wall time and the peak memory of all its processes."""
    program = "from ipursuit_apps.cli import main; main()"
    start, peak = time.perf_counter(), 0
    quiet = subprocess.DEVNULL
    with psutil.Popen([sys.executable, "-c", program, *arguments], stdout=quiet, stderr=quiet) as p:
        while p.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in [p, *p.children(True)]))
            time.sleep(0.05)
    if p.returncode:
        raise RuntimeError(f"`ipursuit {' '.join(arguments)}` ended with status {p.returncode}.")
    return time.perf_counter() - start, peak


def in_own_process(run: Callable[..., Timing], *arguments: Any) -> Timing:
    """Run a case, and add this process's peak memory unless the case measured a command's."""
    timing = run(*arguments)
    return replace(timing, peak_bytes=timing.peak_bytes or _own_peak_memory())


def _own_peak_memory() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
