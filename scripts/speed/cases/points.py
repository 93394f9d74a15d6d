"""Rows of a matrix."""

from functools import partial

import numpy as np
from sklearn.cluster import KMeans

from ipursuit import DSC, IPursuit, clustering_error
from ipursuit.baselines import KFlats
from ipursuit_datasets import make_subspaces
from scripts.speed.measure import Case, Timing, against, extra_memory, timed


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


CASES = {
    "30k": Case("`IPursuit(3)`, 30,000 × 50", 0.5, _thirty_thousand),
    "million": Case("`IPursuit(3)`, 1,000,000 × 50", 3, _million),
    "noisy": Case("`IPursuit(3)`, the same with 10% noise", 5, partial(_million, 0.1)),
    "rare": Case("`IPursuit(4)`, the same with noise and a 0.1% subspace", 8, _rare_subspace),
    "subspaces": Case("`IPursuit(25)`, 5,000 × 110", 1, _many_subspaces),
    "200k": Case("`DSC(10)`, 200,000 × 30", 15, _large_dsc),
}
