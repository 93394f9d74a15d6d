"""A run as one file: the measures of every trial, with its commit and its machine."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scripts.paper.experiment import Cell, Results

_DIGITS = 4


def save_run(run: Mapping[str, Results], path: Path) -> None:
    """Write a line of JSON for each experiment, method and setting."""
    lines = [
        json.dumps([name, method, setting, cell.stopped, len(cell.trials), _columns(cell)])
        for name, results in run.items()
        for method, cells in results.items()
        for setting, cell in cells.items()
    ]
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")


def load_run(path: Path) -> dict[str, Results]:
    """Read what `save_run` wrote."""
    run: dict[str, Any] = {}
    for line in path.read_text("utf-8").splitlines():
        name, method, setting, stopped, n_trials, columns = json.loads(line)
        trials = [
            {key: values[seed % len(values)] for key, values in columns.items()}
            for seed in range(n_trials)
        ]
        run.setdefault(name, {}).setdefault(method, {})[tuple(setting)] = Cell(trials, stopped)
    return run


def _columns(cell: Cell) -> dict[str, list[Any]]:
    """List each measure's values, or its single value if all trials share it."""
    columns = {}
    for key in cell.trials[0].keys() - {"cpu", "warnings"} if cell.trials else ():
        values = [round(v, _DIGITS) if isinstance(v, float) else v for v in cell.values(key)]
        columns[key] = values[:1] if values.count(values[0]) == len(values) else values
    return dict(sorted(columns.items()))
