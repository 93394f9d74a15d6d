"""The report on clustered rows: their subspaces, and whether the data suits the method."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit.diagnostics import Diagnosis
from ipursuit_apps.reports.common._agreement import Agreement, compare
from ipursuit_apps.reports.common._content import Clustering, Run
from ipursuit_apps.reports.common._matrices import save_affinity, save_angles, save_confusion
from ipursuit_apps.reports.common._page import Picture, write_page
from ipursuit_apps.reports.points import _figures as charts
from ipursuit_apps.reports.points._maps import save_maps

PAIRS_SHOWN = 300
MANY_CLUSTERS = 40


@dataclass(frozen=True)
class Points:
    """Clustered rows. `X` may be a memory map, of which only a sample is read.

    `map_shape` is the (height, width) of the picture whose pixels the rows are, if they are.
    """

    run: Run
    X: NDArray[Any]
    truth: NDArray[np.str_] | None
    clustering: Clustering
    diagnosis: Diagnosis
    affinity: Any = None
    affine: bool = False
    map_shape: tuple[int, int] | None = None


@dataclass(frozen=True)
class Subspace:
    """A row of the table of clusters. `nearest` is the cluster at the smallest `angle`."""

    cluster: int
    size: int
    dimension: int
    residual: float
    innovation: int
    nearest: int | None
    angle: float | None


def subspaces_of(diagnosis: Diagnosis) -> list[Subspace]:
    """Return the diagnosis by cluster: in their order or, if they are many, the largest first."""
    alone = len(diagnosis.clusters) == 1
    angles = diagnosis.smallest_angles + np.diag(np.full(len(diagnosis.clusters), np.inf))
    rows = [
        Subspace(
            int(cluster),
            int(diagnosis.sizes[entry]),
            int(diagnosis.dimensions[entry]),
            float(diagnosis.residuals[entry]),
            int(diagnosis.innovation_dims[entry]),
            nearest=None if alone else int(diagnosis.clusters[angles[entry].argmin()]),
            angle=None if alone else float(angles[entry].min()),
        )
        for entry, cluster in enumerate(diagnosis.clusters)
    ]
    return sorted(rows, key=lambda row: -row.size) if len(rows) > MANY_CLUSTERS else rows


def write_points(folder: Path, content: Points) -> None:
    """Write index.html and its figures."""
    labels, diagnosis = content.clustering.labels, content.diagnosis
    agreement, shape = compare(content.truth, labels), content.map_shape
    closest = sorted(diagnosis.angles, key=lambda pair: diagnosis.smallest_angles[pair])
    number = diagnosis.clusters.tolist()
    pairs = {
        (number[i], number[j]): diagnosis.angles[i, j].tolist() for i, j in closest[:PAIRS_SHOWN]
    }
    write_page(
        folder / "index.html",
        "points/points.html",
        run=content.run,
        shape=content.X.shape,
        clustering=content.clustering,
        agreement=agreement,
        diagnosis=diagnosis,
        subspaces=subspaces_of(diagnosis),
        pairs=pairs,
        maps=list(save_maps(folder, shape, labels, agreement)) if shape else [],
        has_many=content.clustering.n_clusters > MANY_CLUSTERS,
        figures=list(_figures(folder, content, agreement)),
    )


def _figures(folder: Path, content: Points, agreement: Agreement | None) -> Iterator[Picture]:
    """Save the figures that apply, the most telling first."""
    labels, diagnosis = content.clustering.labels, content.diagnosis
    samples = charts.sample_clusters(content.X, labels, diagnosis.clusters)
    scatter = charts.save_scatter(folder, samples, agreement)
    dimensions = diagnosis.dimensions
    if content.affine:
        samples, dimensions = charts.lifted(samples), dimensions + 1
    spectra = charts.save_spectra(folder, samples, dimensions)
    if diagnosis.fits_subspaces and len(samples) > 1:
        yield from (
            charts.save_separation(folder, samples, dimensions, agreement),
            spectra,
            scatter,
        )
    else:
        yield from (scatter, spectra)
    if len(diagnosis.sizes) > 2:
        yield save_angles(folder, diagnosis.smallest_angles, diagnosis.clusters)
    if content.affinity is not None:
        yield save_affinity(folder, content.affinity, labels)
    if agreement:
        yield save_confusion(folder, agreement, labels)
