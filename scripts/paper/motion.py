"""Motion segmentation of Hopkins155."""

from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ipursuit_apps.benchmark import score_sequence
from ipursuit_apps.published import HOPKINS155
from ipursuit_datasets import load_hopkins155
from scripts.paper.drawing import markdown
from scripts.paper.experiment import Cell, Experiment, Measures, Plan, Results
from scripts.paper.methods import NAMES

_METHODS = ["ipursuit-plain", "ipursuit", "ssc", "lrr", "scc", "k-flats", "ssc-omp", "tsc", "ensc"]


def hopkins155(plan: Plan) -> Experiment:
    chosen = (
        list(_sequences(plan.hopkins155).items())[:: plan.pick(16, 1)] if plan.hopkins155 else []
    )
    return Experiment(
        "Hopkins155",
        partial(_trial, plan.hopkins155),
        _METHODS,
        {(len(set(truth)), name): 1 for name, (_, truth) in chosen},
        _show,
    )


@cache
def _sequences(folder: Path) -> dict[str, tuple[Any, Any]]:
    return {found.name: (found.tracks, found.labels) for found in load_hopkins155(folder)}


def _trial(folder: Path | None, method: str, seed: int, n_motions: int, name: str) -> Measures:
    tracks, truth = _sequences(folder)[name]
    return {"error": score_sequence(tracks, truth, method, seed)["error_percent"]}


def _show(results: Results, _: Path) -> str:
    motions = [setting[0] for setting in results["ipursuit-plain"]]
    counts = sorted(set(motions))
    paper = HOPKINS155 | {"ipursuit-plain": HOPKINS155["ipursuit"], "ipursuit": {}}
    rows = []
    for method, cells in results.items():
        row = [NAMES[method]]
        for count in counts:
            quoted = paper.get(method, {}).get(count)
            row.append(_summary([cell for key, cell in cells.items() if key[0] == count]))
            row.append("{:.2f} / {:.2f}".format(*quoted) if quoted else "")
        rows.append(row)
    header = [
        text for n in counts for text in (f"{n} motions, {motions.count(n)} sequences", "Paper")
    ]
    note = "Error in percent: mean ± standard deviation / median over the sequences, with seed 0."
    return f"{markdown(['Method', *header], rows)}\n\n{note}"


def _summary(cells: list[Cell]) -> str:
    errors = [error for cell in cells for error in cell.values("error")]
    if len(errors) < len(cells):
        limit = next((cell.stopped for cell in cells if cell.stopped), "not run")
        return f"{limit} on {len(cells) - len(errors)}"
    return f"{np.mean(errors):.2f} ± {np.std(errors):.1f} / {np.median(errors):.2f}"
