"""Run times on exact, independent subspaces."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ipursuit_datasets import make_subspaces
from scripts.paper.drawing import table
from scripts.paper.experiment import Experiment, Measures, Plan, Results
from scripts.paper.methods import NAMES, score

_METHODS = ["ipursuit", "ipursuit-plain", "ssc", "lrr", "ssc-omp", "tsc", "k-flats"]
_MOST_NEIGHBORS = 50
_LONG = "> 2 h"

_PAPER_BY_POINTS: dict[str, dict[int, Any]] = {
    "ipursuit-plain": {300: 0.14, 3000: 0.35, 15000: 2.78, 30000: 10.6},
    "ssc": {300: 1.1, 3000: 209, 15000: _LONG, 30000: _LONG},
    "lrr": {300: 0.9, 3000: 26, 15000: 2800, 30000: _LONG},
    "ssc-omp": {300: 1.6, 3000: 56, 15000: 5340, 30000: _LONG},
    "tsc": {300: 0.8, 3000: 18.5, 15000: 4100, 30000: _LONG},
    "k-flats": {300: 0.1, 3000: 0.2, 15000: 1.3, 30000: 2.5},
}
_PAPER_BY_SUBSPACES: dict[str, dict[int, Any]] = {
    "ipursuit-plain": {2: 0.81, 5: 1.41, 10: 2.36, 25: 5.51},
    "ssc": {2: 756, 5: 769, 10: 754, 25: 764},
    "lrr": {2: 120, 5: 126, 10: 136, 25: 125},
    "ssc-omp": {2: 352, 5: 203, 10: 164, 25: 167},
    "tsc": {2: 55, 5: 52, 10: 58, 25: 60},
    "k-flats": {2: 0.26, 5: 0.45, 10: 0.71, 25: 5.21},
}


def time_by_points(plan: Plan) -> Experiment:
    counts = plan.pick([300, 3000], [300, 3000, 15000, 30000])
    return Experiment(
        "Run time by number of points",
        _points_trial,
        _METHODS,
        {(count,): plan.pick(1, 10) for count in counts},
        partial(_show, corner="Points", paper=_PAPER_BY_POINTS),
    )


def time_by_subspaces(plan: Plan) -> Experiment:
    return Experiment(
        "Run time by number of subspaces",
        _subspaces_trial,
        _METHODS,
        {(count,): plan.pick(1, 10) for count in plan.pick([25], [2, 5, 10, 25])},
        partial(_show, corner="Subspaces", paper=_PAPER_BY_SUBSPACES),
    )


def _points_trial(method: str, seed: int, n_points: int) -> Measures:
    return _trial(method, seed, 3, 10, 50, n_points)


def _subspaces_trial(method: str, seed: int, n_subspaces: int) -> Measures:
    return _trial(method, seed, n_subspaces, 100 // n_subspaces, 110, 5000)


def _trial(method: str, seed: int, count: int, dim: int, n_features: int, size: int) -> Measures:
    data = make_subspaces(
        count, dim, n_features, size // count, return_bases=True, random_state=seed
    )
    settings = {"n_neighbors": min(2 * dim, _MOST_NEIGHBORS)} if method == "tsc" else {}
    return score(method, seed, data, **settings)


def _show(results: Results, _: Path, corner: str, paper: Mapping[str, Mapping[int, Any]]) -> str:
    inexact = [
        f"{NAMES[method]} at {setting[0]} ({cell.mean('error'):.2f}%)"
        for method, cells in results.items()
        for setting, cell in cells.items()
        if cell.mean("error") > 0
    ]
    exceptions = f", except {', '.join(inexact)}" if inexact else ""
    return f"{table(results, corner, 'seconds', paper)} Every finished run is exact{exceptions}."
