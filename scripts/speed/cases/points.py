"""Rows of a matrix."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.cluster import KMeans

from ipursuit import DSC, IPursuit, bcubed_f, clustering_error
from ipursuit.baselines import KFlats
from ipursuit_datasets import load_points, make_subspaces
from scripts.speed.measure import SPECTRAL, Case, Timing, against, extra_memory, spectral, timed


def _thirty_thousand() -> Timing:
    data = make_subspaces(3, 10, 50, 10_000, random_state=0)
    kmeans = KMeans(3, n_init=1, random_state=0)
    return against(IPursuit(3), data, "`KMeans(3, n_init=1)`", lambda: kmeans.fit(data[0]))


def _million(noise: float = 0.0) -> Timing:
    X, truth = make_subspaces(3, 10, 50, [333_334, 333_333, 333_333], noise=noise, random_state=0)
    seconds, labels = timed(lambda: IPursuit(3).fit_predict(X))
    note = f"extra memory {extra_memory(lambda: IPursuit(3).fit(X)) / X.nbytes:.0%} of X"
    return Timing(
        seconds, "`X.T @ X`", timed(lambda: X.T @ X)[0], clustering_error(truth, labels), note
    )


def _rare_subspace() -> Timing:
    X, truth = make_subspaces(4, 10, 50, [333_000] * 3 + [1000], noise=0.1, random_state=0)
    seconds, labels = timed(lambda: IPursuit(4).fit_predict(X))
    found = labels == np.bincount(labels[truth == 3]).argmax()
    note = f"finds {found[truth == 3].mean():.0%} of it, with {found[truth != 3].sum()} strays"
    return Timing(
        seconds, "`X.T @ X`", timed(lambda: X.T @ X)[0], clustering_error(truth, labels), note
    )


def _many_subspaces() -> Timing:
    data = make_subspaces(25, 4, 110, 200, random_state=0)
    return against(IPursuit(25), data, "`KFlats`", lambda: KFlats(25, subspace_dim=4).fit(data[0]))


def _large_dsc() -> Timing:
    tenth = make_subspaces(10, 6, 30, 2000, random_state=0)[0]
    data = make_subspaces(10, 6, 30, 20_000, random_state=0)
    return against(DSC(10), data, "20,000 points", lambda: DSC(10).fit(tenth))


def _embeddings(n_rows: int) -> tuple[Any, Any]:
    """Make up a long tail like LFW's: nearly half as many groups as rows, most of them single."""
    rng = np.random.default_rng(0)
    sizes = np.minimum(rng.zipf(2.4, n_rows), 500)
    truth = np.repeat(np.arange(n_rows), sizes)[:n_rows]
    centers, noise = rng.standard_normal((2, n_rows, 128), dtype=np.float32)
    return (centers[truth] + 0.6 * noise) * np.arange(1, 129, dtype=np.float32) ** -0.3 + 1, truth


def _long_tail() -> Timing:
    tenth, (X, truth) = _embeddings(6400)[0], _embeddings(64_000)
    seconds, labels = timed(lambda: DSC("auto").fit_predict(X))
    baseline = timed(lambda: DSC("auto").fit(tenth))[0]
    note = f"BCubed F {bcubed_f(truth, labels):.3f}"
    return Timing(seconds, "6,400 rows", baseline, clustering_error(truth, labels), note)


def _digits(folder: Path) -> Timing:
    digits = load_points(folder / "usps.h5")
    return against(DSC("auto"), (digits.X, digits.labels), SPECTRAL, lambda: spectral(digits.X, 10))


CASES = {
    "30k": Case("`IPursuit(3)`, 30,000 × 50", 0.5, _thirty_thousand),
    "million": Case("`IPursuit(3)`, 1,000,000 × 50", 3, _million),
    "noisy": Case("`IPursuit(3)`, the same with 10% noise", 5, partial(_million, 0.1)),
    "rare": Case("`IPursuit(4)`, the same with noise and a 0.1% subspace", 8, _rare_subspace),
    "subspaces": Case("`IPursuit(25)`, 5,000 × 110", 1, _many_subspaces),
    "200k": Case("`DSC(10)`, 200,000 × 30", 15, _large_dsc),
    "tail": Case('`DSC("auto")`, 64,000 made-up embeddings of 128 values', 15, _long_tail),
    "usps": Case('`DSC("auto")`, USPS, 9,298 × 256', 3, _digits, "points"),
}
