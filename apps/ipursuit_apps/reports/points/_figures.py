"""Charts of clustered rows, drawn from a sample so that their cost does not grow with the data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter
from numpy.typing import NDArray
from sklearn.utils.extmath import randomized_svd

from ipursuit.core import AffineLift, unit_rows
from ipursuit.subspaces import captured_energy, fit_basis
from ipursuit.typing import FloatArray, IntArray
from ipursuit_apps.reports.common._agreement import Agreement
from ipursuit_apps.reports.common._charts import MARKERS, chart, legend_beside
from ipursuit_apps.reports.common._lettering import INK, MUTED
from ipursuit_apps.reports.common._page import COLOURS, Picture, colour_of

POINTS_DRAWN = 4000
VALUES_READ = 8_000_000
CLUSTERS_IN_LEGEND = 14
SMALLEST_SINGULAR_VALUE = 1e-4


@dataclass(frozen=True)
class Sample:
    """Some rows of a cluster that has `size` in all."""

    cluster: int
    size: int
    rows: IntArray
    values: FloatArray


def sample_clusters(X: NDArray[Any], labels: IntArray, clusters: IntArray) -> list[Sample]:
    """Read an equal share of each of `clusters`, so that a small one still shows."""
    share = math.ceil(min(POINTS_DRAWN, VALUES_READ / X.shape[1]) / len(clusters))
    rng = np.random.default_rng(0)
    samples = []
    for cluster in clusters.tolist():
        members = np.flatnonzero(labels == cluster)
        rows = np.sort(rng.choice(members, min(share, len(members)), replace=False))
        samples.append(Sample(cluster, len(members), rows, np.asarray(X[rows], dtype=np.float64)))
    return samples


def lifted(samples: Sequence[Sample]) -> list[Sample]:
    """Give the samples homogeneous coordinates, in which flats are subspaces."""
    lift = AffineLift.fit(np.vstack([sample.values for sample in samples]))
    return [replace(sample, values=lift(sample.values)) for sample in samples]


def save_scatter(folder: Path, samples: Sequence[Sample], agreement: Agreement | None) -> Picture:
    """Draw the points on the plane in which they spread most."""
    plane, axis_names = _best_plane(np.vstack([sample.values for sample in samples]))
    caption = "Coloured by cluster. Subspaces that are far apart may overlap in two dimensions."
    if len(plane) < sum(sample.size for sample in samples):
        caption += f" A sample of {len(plane):,}."
    with chart(folder / "points.png") as axes:
        _draw_points(axes, plane, samples, agreement)
        axes.set(xlabel=axis_names[0], ylabel=axis_names[1])
    return Picture("points.png", "The points", caption)


def save_separation(
    folder: Path, samples: Sequence[Sample], dimensions: IntArray, agreement: Agreement | None
) -> Picture:
    """Draw each point's distance from its own subspace against that from the nearest other."""
    units = [unit_rows(sample.values) for sample in samples]
    bases = [fit_basis(unit, dim) for unit, dim in zip(units, dimensions, strict=True)]
    distances = np.sqrt(np.maximum(1 - captured_energy(np.vstack(units), bases), 0))
    is_own = np.repeat(np.eye(len(units), dtype=bool), [len(unit) for unit in units], axis=0)
    places = np.column_stack([np.where(is_own, 1, distances).min(axis=1), distances[is_own]])
    with chart(folder / "separation.png") as axes:
        reach = max(0.01, places.max())
        axes.plot([0, reach], [0, reach], "--", color=MUTED, linewidth=1)
        _draw_points(axes, places, samples, agreement)
        axes.set_ylim(np.array([-0.04, 1.04]) * min(reach, max(3 * places[:, 1].max(), reach / 5)))
        axes.set_xlabel("distance from the nearest other subspace")
        axes.set_ylabel("distance from its own subspace")
    return Picture(
        "separation.png",
        "How clearly the points belong",
        "Points scaled to length 1, against the subspaces fitted to them. "
        "One above the dashed line lies nearer to another cluster than to its own.",
    )


def _draw_points(
    axes: Axes, places: FloatArray, samples: Sequence[Sample], agreement: Agreement | None
) -> None:
    parts = np.split(places, np.cumsum([len(sample.rows) for sample in samples])[:-1])
    for sample, part in zip(samples, parts, strict=True):
        axes.plot(
            *part.T,
            MARKERS[sample.cluster // len(COLOURS) % len(MARKERS)],
            markersize=5 if len(places) < 500 else 3,
            markeredgewidth=0,
            alpha=0.8,
            **_look(sample, samples),
        )
    rows = np.concatenate([sample.rows for sample in samples])
    if agreement and (wrong := agreement.mistakes[rows]).any():
        size = 5 if wrong.sum() < 200 else 2  # or the crosses would hide the points
        axes.plot(*places[wrong].T, "x", color=INK, ms=size, mew=size / 7, label="mistake")
    axes.locator_params(nbins=6)
    legend_beside(axes)


def _look(sample: Sample, samples: Sequence[Sample]) -> dict[str, Any]:
    name = f"cluster {sample.cluster}" if len(samples) <= CLUSTERS_IN_LEGEND else None
    return {"color": colour_of(sample.cluster), "label": name}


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
        for sample, dimension in zip(samples, dimensions, strict=True):
            values = np.linalg.svd(unit_rows(sample.values), compute_uv=False)[:n_shown]
            values = np.maximum(values / (values[0] or 1), SMALLEST_SINGULAR_VALUE)
            axes.semilogy(
                np.arange(len(values)) + 1,
                values,
                "o-",
                markevery=np.arange(len(values)) + 1 == dimension,
                linewidth=1.4,
                **_look(sample, samples),
            )
        # Show a factor of ten at least, or a gentle slope would look like a cliff.
        axes.set_ylim(bottom=min(axes.get_ylim()[0], 0.08))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.set(xlabel="direction", ylabel="singular value, relative to the first")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        legend_beside(axes)
    return Picture(
        "spectra.png",
        "Singular values of each cluster",
        "A subspace shows as a cliff after its dimension, which the dot marks. "
        f"Values below {SMALLEST_SINGULAR_VALUE:g} are drawn at that level.",
    )
