"""Refit subspaces to a graph's clusters and reassign the points, where subspaces describe them."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigvalsh

from ipursuit.counting._candidates import CLEAR_SCORE, Candidate
from ipursuit.counting._cuts import widest_gaps
from ipursuit.graph._spectral import Spectrum, graph_confidence, normalized_cut
from ipursuit.pursuit._repair import rating, repair
from ipursuit.pursuit._settings import Settings
from ipursuit.subspaces._dimensions import dominant_dimension, estimate_dimensions
from ipursuit.subspaces._mixture import SubspaceMixture, correct
from ipursuit.typing import FloatArray, IntArray

SUBSPACES = "subspaces fitted to the direction search's clusters"
SETTINGS = Settings(trim=0.0, max_corrections=10)
_POINTS_PER_DIMENSION = 2
_DROP = 1.7
_MOST_FADING = 2
# Subspaces whose clusters cut this many times more edges contradict the graph, and are not used.
_MOST_CUT_GROWTH = 2.5
_NEGLIGIBLE_CUT = 0.01
_DECISIVE_NATS = 0.3
# Counts whose whole descriptions differ by less than this are both plausible.
_CLOSE_NATS = 5
_N_GAPS = 2
_FEW_CLUSTERS = range(1, 6)
_FEWEST_POINTS = 6
# In so few dimensions subspaces cross, and the graph may show no gap at all.
_CROWDED_DIMENSION = 6


def refit(
    points: FloatArray, labels: IntArray, graph: sparse.csr_array
) -> tuple[IntArray, SubspaceMixture] | None:
    """Return better labels and their subspaces, or None if the clusters are no subspaces."""
    if not _is_promising(points, labels):
        return None
    moved, mixture = correct(points.astype(np.float64), labels, int(labels.max()) + 1, SETTINGS)
    if not _has_sharp_edges([group.energies for group in mixture.groups], mixture.dims):
        return None
    # Reassigning stops short where it would empty a cluster, so judge where it was heading.
    cut = normalized_cut(graph, mixture.surprise.argmin(axis=1))
    if cut <= _MOST_CUT_GROWTH * normalized_cut(graph, labels) + _NEGLIGIBLE_CUT:
        return moved, mixture
    # Where subspaces cross, so do the edges, and the graph has to yield to a far better fit.
    gain = SubspaceMixture.fit(mixture.points, labels, SETTINGS).length(labels) - mixture.length(
        moved
    )
    return (moved, mixture) if gain > _DECISIVE_NATS * len(points) else None


def count_subspaces(
    points: FloatArray, spectrum: Spectrum, fewest: int, rng: np.random.Generator
) -> Candidate | None:
    """Score likely counts by the nats per point that they save.

    Returns None unless the clusters are subspaces, and at least `fewest`.
    """
    counts = widest_gaps(spectrum, _N_GAPS)
    if points.shape[1] <= _CROWDED_DIMENSION:
        counts += _FEW_CLUSTERS[1 : len(spectrum.values)]
    # Clusters this small cannot show their subspaces, and several would pass for one.
    if len(points) <= _FEWEST_POINTS * counts[0] or max(counts) < fewest:
        return None
    cuts = [spectrum.cut(count) for count in sorted(set(counts))]
    fits = [fit for cut in cuts if (fit := refit(points, cut, spectrum.graph))]
    if not fits:
        return None
    labels, mixture = repair(*min(fits, key=_length), None, SETTINGS, rng)
    fits.append((labels, mixture))
    # A small piece of a plane looks like a line, and no two pieces show the plane. So try few.
    for count in sorted({*_FEW_CLUSTERS, len(mixture.dims) - 1, len(mixture.dims) + 1}):
        if 1 <= count <= len(spectrum.values):
            fits.append(correct(mixture.points, spectrum.cut(count), count, SETTINGS))
    shortest: dict[int, tuple[float, IntArray, list[int]]] = {}
    for labels, _ in fits:
        rescaled = SubspaceMixture.fit(mixture.points, labels, SETTINGS).rescaled(labels, SETTINGS)
        length, count = _length((labels, rescaled)), len(rescaled.dims)
        if count not in shortest or length < shortest[count][0]:
            shortest[count] = length, labels, rescaled.dims
    longest = max(length for length, _, _ in shortest.values())
    saved = {count: (longest - shortest[count][0]) / len(points) for count in sorted(shortest)}
    best = max(saved, key=saved.__getitem__)
    _, labels, dims = shortest[best]
    if best < fewest:
        return None
    # Any points fit the whole space, so that is no evidence of one cluster.
    is_distinct = min(dims) < points.shape[1] and _is_borne_out(labels, spectrum.graph)
    return Candidate(labels, SUBSPACES, saved[best], saved, is_distinct, _CLOSE_NATS / len(points))


def _is_borne_out(labels: IntArray, graph: sparse.csr_array) -> bool:
    """Whether the edges keep to the clusters. A few points fit subspaces that are not there."""
    by_chance = 1 - np.square(np.bincount(labels) / len(labels)).sum()
    return bool(1 - graph_confidence(graph, labels).mean() <= (1 - CLEAR_SCORE) * by_chance + 1e-9)


def _length(fit: tuple[IntArray, SubspaceMixture]) -> float:
    labels, mixture = fit
    # The rating is uncertain by about this much, which a few points in many dimensions exploit.
    doubt = 3 * mixture.points.shape[1] * float(np.sum(1 / np.bincount(labels)))
    return rating(labels, mixture, None)[1] + doubt


def _is_promising(points: FloatArray, labels: IntArray) -> bool:
    """Take a quick look at the clusters' spectra, whose edges misplaced points may have blurred."""
    sizes, energies = np.bincount(labels), []
    for label, size in enumerate(sizes):
        rows = points[labels == label].astype(np.float64)
        gram = rows.T @ rows if size > points.shape[1] else rows @ rows.T
        energies.append(np.maximum(eigvalsh(gram)[::-1], 0))
    dims = estimate_dimensions(energies, sizes.tolist(), points.shape[1])[0]
    # Blank pixels end the spectrum of images too, but far past the axes that matter.
    fading = np.divide(dims, [dominant_dimension(values) + 1 for values in energies])
    needed = _POINTS_PER_DIMENSION * (1 if _has_sharp_edges(energies, dims) else 2)
    return bool(np.median(fading) <= _MOST_FADING) and needed * sum(dims) <= len(points)


def _has_sharp_edges(energies: list[FloatArray], dims: list[int]) -> bool:
    """Whether the energy drops after most clusters' last dimension. That of images only fades."""
    sharp = [
        dim < len(values) and values[dim - 1] > _DROP * values[dim]
        for values, dim in zip(energies, dims, strict=True)
    ]
    return 2 * sum(sharp) > len(sharp)
