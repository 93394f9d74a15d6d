"""Results as Markdown tables and as figures."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scripts.paper.experiment import Cell, Results
from scripts.paper.methods import NAMES

# Okabe and Ito's colours, each with a marker of its own for print and for colour blindness.
_STYLES: dict[str, dict[str, Any]] = {
    "ipursuit": {"color": "#0072B2", "marker": "o", "linewidth": 2.2, "zorder": 3},
    "ipursuit-plain": {
        "color": "#56B4E9",
        "marker": "o",
        "markerfacecolor": "white",
        "linewidth": 2.2,
    },
    "ssc": {"color": "#D55E00", "marker": "s"},
    "lrr": {"color": "#009E73", "marker": "D"},
    "ssc-omp": {"color": "#E69F00", "marker": "^"},
    "tsc": {"color": "#CC79A7", "marker": "v"},
    "scc": {"color": "#777777", "marker": "x"},
    "floor": {"color": "black", "linestyle": ":", "zorder": 4},
    "singular": {"color": "#0072B2", "marker": "o"},
    "random": {"color": "#D55E00", "marker": "s"},
}


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def table(
    results: Results,
    corner: str,
    measure: str = "error",
    paper: Mapping[str, Mapping[Any, Any]] | None = None,
) -> str:
    """Give each method a row and each setting a column. `paper` holds figures to quote."""
    shared_count = _shared_count(results)
    rows = []
    for method, cells in results.items():
        quoted = (paper or {}).get(method, {})
        row = [NAMES[method]]
        for setting, cell in cells.items():
            text = _entry(cell, measure, with_count=not shared_count)
            row.append(text + (f" ({quoted[setting[0]]})" if setting[0] in quoted else ""))
        rows.append(row)
    columns = [", ".join(map(str, setting)) for setting in next(iter(results.values()))]
    notes = [
        "CPU seconds:" if measure == "seconds" else "Error in percent:",
        "mean ± standard deviation.",
        f"Trials for each: {shared_count}." if shared_count else "Subscripts count the trials.",
        *["In brackets, the paper's figure."] * bool(paper),
    ]
    return f"{markdown([corner, *columns], rows)}\n\n{' '.join(notes)}"


def trial_counts(results: Results) -> str:
    """Say how many trials stand behind each point of a figure, and which points are missing."""
    parts = []
    for method, cells in results.items():
        counts = sorted({len(cell.trials) for cell in cells.values() if not cell.stopped})
        details = [" to ".join(map(str, sorted({*counts[:1], *counts[-1:]})))] * bool(counts)
        if stopped := [cell.stopped for cell in cells.values() if cell.stopped]:
            details.append(f"not drawn at {len(stopped)} points ({stopped[0]})")
        parts.append(f"{NAMES[method]}: {', '.join(details)}")
    return f"Trials per point. {'; '.join(parts)}."


def draw_curves(axes: Axes, results: Results, measure: str, panel: float | None = None) -> None:
    """Plot each method's mean over settings (intersection,) or (`panel`, intersection)."""
    for method, cells in results.items():
        shown = [setting for setting in cells if panel in (None, setting[0])]
        points = [(setting[-1], cells[setting].mean(measure)) for setting in shown]
        axes.plot(*np.transpose(points), label=NAMES[method], markersize=4.5, **_STYLES[method])
    axes.set_xlabel("Dimension of the intersection")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def draw_phases(results: Results, path: Path, x_label: str, y_label: str) -> str:
    """Draw the share of exact trials over a grid of settings (x, y)."""
    (cells,) = results.values()
    xs, ys = (sorted(set(values)) for values in zip(*cells, strict=True))
    shares = [[cells[x, y].mean("exact") for x in xs] for y in ys]
    figure = Figure((6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    image = axes.imshow(shares, cmap="gray", vmin=0, vmax=1, origin="lower", aspect="auto")
    axes.set_xticks(range(len(xs)), [f"{x:g}" for x in xs])
    axes.set_yticks(range(len(ys)), [f"{y:g}" for y in ys])
    axes.set(xlabel=x_label, ylabel=y_label)
    figure.colorbar(image, label="Share of exact trials")
    return save(
        figure, path, f"Share of exact trials. {y_label} against {x_label.lower()}", results
    )


def save(figure: Figure, path: Path, description: str, results: Results | None = None) -> str:
    """Write the figure, and return the Markdown that shows it."""
    figure.savefig(path, dpi=110)
    return f"![{description}]({path.name})" + (f"\n\n{trial_counts(results)}" if results else "")


def _shared_count(results: Results) -> int | None:
    cells = [cell for row in results.values() for cell in row.values() if not cell.stopped]
    counts = {len(cell.trials) for cell in cells}
    return counts.pop() if len(counts) == 1 else None


def _entry(cell: Cell, measure: str, with_count: bool) -> str:
    if cell.stopped or not cell.trials:
        return cell.stopped or "not run"
    mean = cell.mean(measure)
    digits = 3 if measure == "seconds" and mean < 0.1 else 2
    text = f"{mean:.{digits}f}"
    if len(cell.trials) > 1:
        text += f" ± {cell.spread(measure):.{digits}f}"
    return text + f" <sub>{len(cell.trials)}</sub>" * with_count
