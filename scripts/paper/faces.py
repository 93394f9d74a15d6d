"""Extended Yale B, as 48 × 42 pixels."""

from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ipursuit import DSC, clustering_error
from ipursuit.baselines import presets
from ipursuit.preprocessing import PixelFeatures, Projection
from ipursuit.solvers import represented_direction
from ipursuit.subspaces import fit_basis, trim_cluster
from ipursuit_apps.benchmark import subject_sets
from ipursuit_apps.published import YALE_B, YALE_B_SIZES
from ipursuit_datasets import load_yale_b
from scripts.paper.drawing import save, table
from scripts.paper.experiment import Experiment, Measures, Plan, Results
from scripts.paper.methods import PENALTIES

_FACE_DIM = 9
_N_SELECTED = 20


def yale_b(plan: Plan) -> Experiment:
    sizes = plan.pick(YALE_B_SIZES[:1], YALE_B_SIZES) if plan.yale_b else ()
    return Experiment(
        "Extended Yale B",
        partial(_trial, plan.yale_b),
        ["dsc-sparse", "dsc", "ssc", "ssc-p", "scc", "tsc"],
        {(size,): 10 if size == YALE_B_SIZES[-1] else plan.pick(2, 50) for size in sizes},
        lambda results, _: table(results, "Subjects", paper=YALE_B),
    )


def two_faces(plan: Plan) -> Experiment:
    return Experiment(
        "One step of iPursuit on two people",
        partial(_step, plan.yale_b),
        ["ipursuit-plain"],
        {(1,): 1, (80,): 1} if plan.yale_b else {},
        _show_step,
    )


@cache
def _faces(folder: Path) -> tuple[Any, Any]:
    found = load_yale_b(folder)
    return PixelFeatures().fit_transform(found.images), found.labels


@lru_cache(2 * len(YALE_B_SIZES))
def _projected(folder: Path, subjects: tuple[str, ...]) -> Any:
    pixels, truth = _faces(folder)
    return Projection().fit_transform(pixels[np.isin(truth, subjects)])


def _trial(folder: Path | None, method: str, seed: int, size: int) -> Measures:
    """Cluster the set of people that `ipursuit benchmark faces` takes for this trial."""
    pixels, truth = _faces(folder)
    sets = subject_sets(np.unique(truth).tolist(), size, seed + 1, seed=0)
    # There is only one set of all people, so its trials differ in the method's seed instead.
    subjects, seed = (sets[seed], 0) if seed < len(sets) else (sets[0], seed)
    chosen = np.isin(truth, subjects)
    rows = pixels[chosen] if method in presets.UNPROJECTED else _projected(folder, subjects)
    if method in PENALTIES:
        model = DSC(size, penalty=PENALTIES[method], random_state=seed)
    else:
        model = presets.for_faces("ssc" if method == "ssc-p" else method, size, seed)
    return {"error": 100 * clustering_error(truth[chosen], model.fit_predict(rows))}


def _step(folder: Path | None, method: str, seed: int, image_number: int) -> Measures:
    """Run steps 3 to 5 of Algorithm 1 on the first two people, with one image as constraint."""
    pixels, truth = _faces(folder)
    first, second = (pixels[truth == name] for name in np.unique(truth)[:2])
    X = np.vstack([first, second]).astype(np.float64)
    direction = represented_direction(X, X[image_number - 1], gamma=1.0).direction
    selected = X[np.argsort(-np.abs(X @ direction))[:_N_SELECTED]]
    basis = fit_basis(selected[trim_cluster(selected)], _FACE_DIM)
    distances = np.linalg.norm(X - X @ basis @ basis.T, axis=1)
    return {"residuals": (distances / distances.max()).tolist(), "n_first": len(first)}


def _show_step(results: Results, path: Path) -> str:
    figure = Figure((8.6, 3.2), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, ((image_number,), cell) in zip(
        panels, results["ipursuit-plain"].items(), strict=True
    ):
        axes.set(title=f"Image {image_number} as constraint", xlabel="Image")
        for trial in cell.trials:
            numbers = np.arange(1, len(trial["residuals"]) + 1)
            colors = np.where(numbers <= trial["n_first"], "#0072B2", "#E69F00").tolist()
            axes.bar(numbers, trial["residuals"], width=1, color=colors)
    panels[0].set_ylabel("Distance from the subspace (h₂)")
    return save(figure, path, "Distances of two people's images from one step's subspace", results)
