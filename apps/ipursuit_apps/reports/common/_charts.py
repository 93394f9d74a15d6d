"""The look that the matplotlib charts share. Only the pages with charts import it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ipursuit_apps.reports.common._lettering import INK, MUTED

MARKERS = "osD^vPX<>*"
ERROR_TICKS = (0, 0.1, 0.5, 1, 2, 5, 10, 20, 40, 60, 100)

_STYLE = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#b9c0ca",
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 11,
    "grid.color": "#e8ebef",
    "legend.fontsize": 10,
    "legend.frameon": False,
    "text.color": INK,
    "text.parse_math": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}


@contextmanager
def chart(path: Path, width: float = 6.4, height: float = 4.4) -> Iterator[Axes]:
    """Give axes to draw on, and save them. The user's matplotlib settings play no part."""
    with matplotlib.style.context(_STYLE, after_reset=True):
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure.add_subplot()
        # The layout cuts off the labels of axes whose shape is fixed, as a picture's is.
        bounds = "tight" if figure.axes[0].images else None
        figure.savefig(path, dpi=170, bbox_inches=bounds, pil_kwargs={"compress_level": 3})


def legend_beside(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def root_error_axis(axes: Axes, largest: float, label: str) -> None:
    """Make y a square-root scale, on which 0, 0.5% and 50% can all be told apart."""
    top = min(100, max(1, 1.15 * largest))
    axes.set_yscale("function", functions=(_signed_root, lambda y: y * np.abs(y)))
    ticks = [tick for tick in ERROR_TICKS if not tick or top / 150 <= tick <= top]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set(ylim=(-top / 2000, top), ylabel=f"{label} (%, square-root scale)")


def _signed_root(values: np.typing.ArrayLike) -> np.typing.ArrayLike:
    return np.sign(values) * np.sqrt(np.abs(values))
