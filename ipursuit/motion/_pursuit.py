"""Innovation pursuit on tracks.

An affine camera puts the tracks of a rigid body in a subspace of at most four dimensions. Bodies
share some of these, so the rank of K motions is anywhere from K + 1 to 4K. Each rank is pursued
from several constraint vectors, and the labelling that describes the tracks best is kept.
"""

import numpy as np

from ipursuit.core._points import Points, unit_rows
from ipursuit.core._threads import one_blas_thread
from ipursuit.core._validation import make_generator, validate_n_clusters
from ipursuit.motion.grouping._merging import renumbered
from ipursuit.motion.tracks._arrays import normalize_tracks
from ipursuit.progress import listening, report
from ipursuit.pursuit._algorithm import fill_up, pursue
from ipursuit.pursuit._settings import Settings
from ipursuit.subspaces._assignment import Assigner
from ipursuit.subspaces._bases import numerical_rank, principal_axes
from ipursuit.subspaces._mixture import SubspaceMixture
from ipursuit.typing import FloatArray, IntArray, Seed

_MOTION_DIM = 4
_RUNS_PER_RANK = 5
_MOST_PURSUED = 1500
_SEARCH = Settings(constraint="random")
_JUDGE = Settings(subspace_dim=_MOTION_DIM, trim=0)


def pursue_motions(
    tracks: FloatArray, n_motions: int, random_state: Seed
) -> tuple[IntArray, FloatArray]:
    """Return the motion of each complete track, and the confidence in it."""
    validate_n_clusters(n_motions, len(tracks))
    points = Points.from_samples(normalize_tracks(tracks).reshape(len(tracks), -1), normalize=False)
    n_motions = points.feasible_clusters(n_motions) or 1
    # Two axes more than the motions can fill show how large the noise is.
    shape, scales = _shape(points.values, _MOTION_DIM * n_motions + 2)
    # Halfway to white, so that the weak axes count too: perspective error is far from white.
    judged = unit_rows(shape * np.sqrt(scales))
    sample = slice(None, None, -(-len(shape) // _MOST_PURSUED))
    with one_blas_thread():
        found = _candidates(shape[sample], n_motions, make_generator(random_state))
        fits = [(labels, SubspaceMixture.fit(judged[sample], labels, _JUDGE)) for labels in found]
        labels, mixture = min(fits, key=lambda fit: (-fit[0].max(), fit[1].length(fit[0])))
    model = Assigner.of(mixture, 0.0, None)
    all_labels = model.assign(judged)[0]
    all_labels[sample] = labels
    return points.restore(all_labels, -1), points.restore(model.confidence(judged, all_labels), 0)


def _shape(rows: FloatArray, most: int) -> tuple[FloatArray, FloatArray]:
    """Return a constant column and the leading left singular vectors, and a scale for each."""
    centered = rows - rows.mean(axis=0)
    singular_values, axes = principal_axes(centered)
    rank = min(numerical_rank(singular_values), most)
    vectors = centered @ axes[:, :rank] / singular_values[:rank]
    constant = np.full(len(rows), len(rows) ** -0.5)
    return np.c_[constant, vectors], np.r_[singular_values[0] or 1, singular_values[:rank]]


def _candidates(shape: FloatArray, n_motions: int, rng: np.random.Generator) -> list[IntArray]:
    most = min(_MOTION_DIM * n_motions, shape.shape[1])
    ranks = np.repeat(np.arange(min(n_motions + 1, most), most + 1), _RUNS_PER_RANK)
    found = {}
    for n_done, rank in enumerate(ranks, start=1):
        points = unit_rows(shape[:, :rank])
        with listening(None):
            labels = fill_up(points, pursue(points, n_motions, _SEARCH, rng)[0], n_motions)
        # Otherwise rounding would choose among copies of one grouping under other numbers.
        labels = renumbered(labels)
        found[labels.tobytes()] = labels
        report("Pursuing motions", n_done, len(ranks))
    return list(found.values())
