"""Plot time against the number of points."""

from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from sklearn.cluster import KMeans

from ipursuit import DSC, IPursuit
from ipursuit.baselines import SSC, SSCOMP
from ipursuit_datasets import make_subspaces
from scripts.speed.measure import timed

_SIZES = [300, 1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000]
_LAST_AFTER_SECONDS = 2.5


def draw_scaling(path: Path) -> None:
    """Time each method on ever more points, until a fit takes a few seconds."""
    methods = {
        "SSC": (SSC(3), "#D55E00", "s-"),
        "SSC-OMP": (SSCOMP(3), "#E69F00", "^-"),
        "DSC": (DSC(3), "#009E73", "D-"),
        "k-means (cannot separate them)": (KMeans(3, n_init=1, random_state=0), "#777777", "x:"),
        "iPursuit": (IPursuit(3), "#0072B2", "o-"),
    }
    figure = Figure((7, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, (model, color, style) in methods.items():
        times = []
        for size in _SIZES:
            X = make_subspaces(3, 10, 50, size // 3, random_state=0)[0]
            times.append(timed(partial(model.fit, X))[0])
            if times[-1] > _LAST_AFTER_SECONDS:
                break
        axes.loglog(_SIZES[: len(times)], times, style, color=color, label=name, markersize=5)
    axes.set(xlabel="Points", ylabel="Seconds", title="Three 10-dimensional subspaces in 50")
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=len(methods), frameon=False, fontsize=9)
    figure.savefig(path, dpi=110)
