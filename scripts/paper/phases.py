"""When one ℓ1 direction search tells two subspaces apart exactly."""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.linalg import orth

from ipursuit.solvers import reweighted_direction
from ipursuit.typing import FloatArray
from ipursuit_datasets import make_subspaces
from scripts.paper.drawing import draw_curves, draw_phases, save
from scripts.paper.experiment import Experiment, Measures, Plan, Results

_ROUND_OFF = 1e-8
# A score under this share of the largest counts as zero (the paper's cᵢ).
_ZERO_SCORE = 0.02
# The paper does not say how many points its second experiment has, and it matters.
_POINT_COUNTS = (100, 400)


def coherency(plan: Plan) -> Experiment:
    ratios = plan.pick([0.5, 1, 2, 4], [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4])
    grid = product(range(0, 15, plan.pick(2, 1)), ratios)
    return Experiment(
        "Coherency of the constraint vector",
        _coherency_trial,
        ["program"],
        dict.fromkeys(grid, plan.pick(3, 10)),
        partial(draw_phases, x_label="Dimension of the intersection", y_label="Coherency of q"),
    )


def constraint(plan: Plan) -> Experiment:
    intersections = plan.pick([0, 5, 10, 13, 16, 19], list(range(20)))
    return Experiment(
        "Choice of the constraint vector",
        _constraint_trial,
        ["singular", "random"],
        dict.fromkeys(product(_POINT_COUNTS, intersections), plan.pick(8, 100)),
        _show_constraint,
    )


def sizes(plan: Plan) -> Experiment:
    counts = plan.pick([50, 150, 300, 500], list(range(50, 501, 50)))
    return Experiment(
        "Numbers of points in two subspaces",
        _sizes_trial,
        ["singular"],
        dict.fromkeys(product(counts, counts), plan.pick(3, 10)),
        partial(
            draw_phases, x_label="Points in the first subspace", y_label="Points in the second"
        ),
    )


def is_exact(X: FloatArray, bases: list[FloatArray], constraint: FloatArray) -> bool:
    """Split X by the direction found, and apply the paper's test to the spans of both parts."""
    scores = np.abs(X @ reweighted_direction(X, constraint, tol=1e-7).direction)
    inside = scores > _ZERO_SCORE * scores.max()
    if inside.all():
        return False
    first = orth(X[inside].T, _ROUND_OFF)
    # A point of the first subspace can score near zero by chance, so its span decides.
    outside = np.linalg.norm(X - X @ first @ first.T, axis=1) > _ROUND_OFF
    if not outside.any():
        return False
    found = [first, orth(X[outside].T, _ROUND_OFF)]
    return any(
        sum(np.linalg.norm(ours - true @ (true.T @ ours)) for true, ours in pairs) <= 1e-3
        for pairs in (zip(bases, found, strict=True), zip(bases, found[::-1], strict=True))
    )


def _coherency_trial(method: str, seed: int, shared: int, ratio: float) -> Measures:
    """q's part in the second subspace's innovation is `ratio` times its part in the first."""
    rng = np.random.default_rng([seed, shared])
    X, _, bases = make_subspaces(
        2, 15, 50, 100, intersection_dim=shared, return_bases=True, random_state=rng
    )
    first, second = bases
    innovation = orth(second - first @ (first.T @ second), _ROUND_OFF)
    vector = _random_unit(first, rng) + ratio * _random_unit(innovation, rng)
    return {"exact": is_exact(X, bases, vector)}


def _constraint_trial(method: str, seed: int, n_points: int, shared: int) -> Measures:
    rng = np.random.default_rng([seed, shared])
    X, _, bases = make_subspaces(
        2, 20, 50, n_points, intersection_dim=shared, return_bases=True, random_state=rng
    )
    span = orth(X.T, _ROUND_OFF)
    vector = span[:, -1] if method == "singular" else _random_unit(span, rng)
    return {"exact": is_exact(X, bases, vector)}


def _sizes_trial(method: str, seed: int, *counts: int) -> Measures:
    rng = np.random.default_rng([seed, *counts])
    X, _, bases = make_subspaces(
        2, 40, 200, counts, intersection_dim=39, return_bases=True, random_state=rng
    )
    return {"exact": is_exact(X, bases, orth(X.T, _ROUND_OFF)[:, -1])}


def _random_unit(basis: FloatArray, rng: np.random.Generator) -> FloatArray:
    weights = rng.standard_normal(basis.shape[1])
    return basis @ weights / np.linalg.norm(weights)


def _show_constraint(results: Results, path: Path) -> str:
    figure = Figure((8.6, 3.5), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, n_points in zip(panels, _POINT_COUNTS, strict=True):
        draw_curves(axes, results, "exact", panel=n_points)
        axes.set_title(f"{n_points} points in each subspace")
    panels[0].set(ylabel="Share of exact trials", ylim=(-0.03, 1.03))
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=2, frameon=False)
    return save(figure, path, "Share of exact trials for two choices of q", results)
