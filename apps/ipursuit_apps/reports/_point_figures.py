"""Charts of clustered rows, drawn from a sample so that their cost does not grow with the data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from sklearn.utils.extmath import randomized_svd

from ipursuit._points import unit_rows
from ipursuit._typing import FloatArray, IntArray
from ipursuit_apps.reports._agreement import Agreement, cluster_sizes
from ipursuit_apps.reports._charts import MARKERS, chart, legend_beside
from ipursuit_apps.reports._lettering import INK
from ipursuit_apps.reports._page import COLOURS, Picture, colour_of

POINTS_DRAWN = 4000
VALUES_READ = 8_000_000
CLUSTERS_DRAWN = 100
CLUSTERS_IN_LEGEND = 14
SMALLEST_SINGULAR_VALUE = 1e-4


@dataclass(frozen=True)
class Sample:
    """Some rows of a cluster that has `size` in all."""

    cluster: int
    size: int
    rows: IntArray
    values: FloatArray


def sample_clusters(X: NDArray[Any], labels: IntArray) -> list[Sample]:
    """Read an equal share of the largest clusters, so that a small one still shows."""
    sizes = cluster_sizes(labels)
    clusters = sorted(sorted(sizes, key=lambda k: -sizes[k])[:CLUSTERS_DRAWN])
    share = math.ceil(min(POINTS_DRAWN, VALUES_READ / X.shape[1]) / len(clusters))
    rng = np.random.default_rng(0)
    samples = []
    for cluster in clusters:
        members = np.flatnonzero(labels == cluster)
        rows = np.sort(rng.choice(members, min(share, len(members)), replace=False))
        samples.append(Sample(cluster, len(members), rows, np.asarray(X[rows], dtype=np.float64)))
    return samples


def save_scatter(folder: Path, samples: Sequence[Sample], agreement: Agreement | None) -> Picture:
    """Draw the points on the plane in which they spread most."""
    rows = np.concatenate([sample.rows for sample in samples])
    plane, axis_names = _best_plane(np.vstack([sample.values for sample in samples]))
    parts = np.split(plane, np.cumsum([len(sample.rows) for sample in samples]))
    caption = "Coloured by cluster. Subspaces that are far apart may overlap in two dimensions."
    if len(rows) < sum(sample.size for sample in samples):
        caption += f" A sample of {len(rows):,}."
    with chart(folder / "points.png") as axes:
        for sample, part in zip(samples, parts, strict=False):
            axes.plot(
                *part.T,
                MARKERS[sample.cluster // len(COLOURS) % len(MARKERS)],
                color=colour_of(sample.cluster),
                markersize=5 if len(rows) < 500 else 3,
                markeredgewidth=0,
                alpha=0.8,
                label=f"cluster {sample.cluster}" if len(samples) <= CLUSTERS_IN_LEGEND else None,
            )
        if agreement and (wrong := agreement.mistakes[rows]).any():
            axes.plot(*plane[wrong].T, "x", color=INK, markersize=4, mew=0.6, label="mistake")
        axes.set(xlabel=axis_names[0], ylabel=axis_names[1])
        legend_beside(axes)
    return Picture("points.png", "The points", caption)


def _best_plane(X: FloatArray) -> tuple[FloatArray, list[str]]:
    if X.shape[1] <= 2:
        names = ["feature 0", "feature 1" if X.shape[1] == 2 else ""]
        return np.pad(X, [(0, 0), (0, 2 - X.shape[1])]), names
    centred = X - X.mean(axis=0)
    axes = randomized_svd(centred / (np.abs(centred).max() or 1), 2, random_state=0)[2]
    plane = np.pad(centred @ axes.T, [(0, 0), (0, 2 - len(axes))])
    return plane, ["first principal component", "second principal component"]


def save_spectra(folder: Path, samples: Sequence[Sample], dimensions: IntArray) -> Picture:
    """Draw each cluster's singular values, with a dot at the last that its subspace keeps."""
    n_shown = 2 * int(max(dimensions)) + 4
    with chart(folder / "spectra.png") as axes:
        for sample in samples:
            values = np.linalg.svd(unit_rows(sample.values), compute_uv=False)[:n_shown]
            values = np.maximum(values / (values[0] or 1), SMALLEST_SINGULAR_VALUE)
            axes.semilogy(
                np.arange(len(values)) + 1,
                values,
                "o-",
                markevery=np.arange(len(values)) + 1 == dimensions[sample.cluster],
                color=colour_of(sample.cluster),
                linewidth=1.4,
                label=f"cluster {sample.cluster}" if len(samples) <= CLUSTERS_IN_LEGEND else None,
            )
        axes.set(xlabel="direction", ylabel="singular value, relative to the first")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        legend_beside(axes)
    return Picture(
        "spectra.png",
        "Singular values of each cluster",
        "A subspace shows as a cliff after its dimension, which the dot marks. "
        f"Values below {SMALLEST_SINGULAR_VALUE:g} are drawn at that level.",
    )
