"""Clustering errors on random subspaces that intersect."""

from itertools import product
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ipursuit_datasets import make_subspaces
from scripts.paper.drawing import draw_curves, save, table
from scripts.paper.experiment import Experiment, Measures, Plan, Results
from scripts.paper.methods import score

# The paper gives no trial count for some experiments.
_USUAL_TRIALS = 20
_NOISE_LEVELS = (0.05, 0.1, 0.2, 0.5)
_SIZES = [84, 84, 83, 83, 83, 83]
_FOR_EXACT_DATA: dict[str, dict[str, Any]] = {
    "ssc": {"alpha": 800.0},
    "dsc-sparse": {"regularization": 0.01},
}
_FOR_NOISY_DATA: dict[str, dict[str, Any]] = {"lrr": {"alpha": 0.3}}

_PAPER_COHERENT = {"ipursuit-plain": {10: 0.32, 2: 0.34, 0.5: 0.02, 0.25: 12}}
_PAPER_TWENTY = {
    "dsc-sparse": {50: 0.27, 30: 0.73, 20: 2.83},
    "ssc": {50: 3.72, 30: 4.27, 20: 15.72},
    "ssc-omp": {50: 6.23, 30: 14.03, 20: 29.39},
    "tsc": {50: 10.68, 30: 63.41, 20: 71.54},
}


def fifteen(plan: Plan) -> Experiment:
    intersections = [1, 10, 20, 24, 26, 27, 28, 29] if plan.is_fine else [20, 27, 29]
    return Experiment(
        "Fifteen subspaces",
        _fifteen_trial,
        ["ipursuit", "ipursuit-plain", "ssc", "lrr"],
        {(shared,): plan.pick(1, 40) for shared in intersections},
        _show_fifteen,
    )


def noise(plan: Plan) -> Experiment:
    everything = product(_NOISE_LEVELS, [0, 4, 8, 10, 12, 13, 14])
    grid = [setting for setting in everything if plan.is_fine or _is_hard(*setting)]
    return Experiment(
        "Noise",
        _noise_trial,
        ["ipursuit", "ipursuit-plain", "ssc", "lrr", "ssc-omp", "tsc", "scc", "floor"],
        dict.fromkeys(grid, plan.pick(1, _USUAL_TRIALS)),
        _show_noise,
    )


def coherent(plan: Plan) -> Experiment:
    return Experiment(
        "Coherent points",
        _coherent_trial,
        ["ipursuit-plain", "ipursuit", "floor"],
        {(spread,): plan.pick(1, _USUAL_TRIALS) for spread in _PAPER_COHERENT["ipursuit-plain"]},
        lambda results, _: table(results, "Spread ω", paper=_PAPER_COHERENT),
    )


def twenty(plan: Plan) -> Experiment:
    return Experiment(
        "Twenty subspaces",
        _twenty_trial,
        ["dsc-sparse", "dsc", "ssc", "ssc-omp", "tsc", "ensc"],
        {(n_features,): plan.pick(1, _USUAL_TRIALS) for n_features in (50, 30, 20)},
        lambda results, _: table(results, "Ambient dimension", paper=_PAPER_TWENTY),
    )


def _is_hard(level: float, shared: int) -> bool:
    return level >= 0.2 and shared >= 10


def _data(seed: int, *shape: Any, **options: Any) -> Any:
    return make_subspaces(*shape, **options, return_bases=True, random_state=seed)


def _fifteen_trial(method: str, seed: int, shared: int) -> Measures:
    data = _data(seed, 15, 30, 500, 90, intersection_dim=shared)
    return score(method, seed, data, **_FOR_EXACT_DATA.get(method, {}))


def _noise_trial(method: str, seed: int, level: float, shared: int) -> Measures:
    data = _data(seed, 6, 15, 100, _SIZES, intersection_dim=shared, noise=level)
    return score(method, seed, data, **_FOR_NOISY_DATA.get(method, {}))


def _coherent_trial(method: str, seed: int, spread: float) -> Measures:
    data = _data(seed, 6, 15, 100, _SIZES, intersection_dim=13, noise=0.2, spread=spread)
    return score(method, seed, data)


def _twenty_trial(method: str, seed: int, n_features: int) -> Measures:
    data = _data(seed, 20, 6, n_features, 60, intersection_dim=4)
    return score(method, seed, data, **_FOR_EXACT_DATA.get(method, {}))


def _show_fifteen(results: Results, path: Path) -> str:
    figure = Figure((6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    draw_curves(axes, results, "error")
    axes.set_ylabel("Error (%)")
    axes.legend(frameon=False)
    picture = save(figure, path, "Error against the intersection of fifteen subspaces")
    return f"{picture}\n\n{table(results, 'Intersection')}"


def _show_noise(results: Results, path: Path) -> str:
    levels = sorted({level for level, _ in results["floor"]})
    n_rows = len(levels) // 2
    figure = Figure((8.6, 1.2 + 2.7 * n_rows), layout="constrained")
    panels = figure.subplots(n_rows, 2, sharex=True, sharey=True, squeeze=False)
    for axes, level in zip(panels.flat, levels, strict=True):
        draw_curves(axes, results, "error", panel=level)
        axes.set(title=f"τ = {level}", ylabel="Error (%)")
        axes.label_outer()
    legend = panels[0, 0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=4, frameon=False)
    hardest = {
        method: {key: cell for key, cell in cells.items() if _is_hard(*key)}
        for method, cells in results.items()
    }
    picture = save(figure, path, "Error against the intersection at each noise level", results)
    return f"{picture}\n\n{table(hardest, 'τ, intersection')}"
