"""Fit subspaces to data of any size: pursue in a sample, assign all rows, revisit the misfits."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from ipursuit.core._memory import require_memory
from ipursuit.core._points import AffineLift, Points
from ipursuit.core._reader import RowReader
from ipursuit.core._sampling import Sampler
from ipursuit.core._threads import one_blas_thread
from ipursuit.core._validation import require_finite
from ipursuit.pursuit._algorithm import clear_subspaces, find_subspaces
from ipursuit.pursuit._settings import Settings
from ipursuit.subspaces._assignment import Assigner
from ipursuit.subspaces._mixture import Group, SubspaceMixture, final_mixture
from ipursuit.typing import FloatArray, IntArray

_LEAST_SAMPLE = 600
_SAMPLE_PER_FEATURE = 15
_SAMPLE_PER_CLUSTER = 60
_CLUSTERS_ALLOWED_FOR = 25
_REFINING_FACTOR = 10
# The sample is held as given, sorted, rotated and by cluster, beside the eigensolver's matrices.
_COPIES, _GRAM_COPIES = 5, 4
# Refining ends when less than this share of the points moves.
_SETTLED = 0.002
# Values in the larger sample that is searched for a lacking cluster before all rows are.
_SCOUTED_VALUES = 2**22
_MAX_REVISITS = 3
_MOST_FEATURES_FOR_ONE_THREAD = 300


@dataclass(frozen=True)
class Pursued:
    """A model, with each row's label, confidence and outlier score: Dask arrays if X is one."""

    model: Assigner
    labels: Any
    confidence: Any
    outlier_scores: Any


@dataclass(frozen=True)
class Pursuit:
    """A request for `n_clusters` subspaces (None: as many as there are), or flats if `affine`."""

    n_clusters: int | None
    affine: bool
    settings: Settings
    rng: np.random.Generator

    def fit(self, rows: RowReader, sample_size: int | None) -> Pursued:
        """Pursue in all rows if they are no more than `sample_size`, and else in that many."""
        size = sample_size or max(
            _LEAST_SAMPLE,
            _SAMPLE_PER_FEATURE * rows.X.shape[1],
            _SAMPLE_PER_CLUSTER * (self.n_clusters or _CLUSTERS_ALLOWED_FOR),
        )
        n_held, n_features = min(len(rows), _REFINING_FACTOR * size), rows.X.shape[1]
        require_memory(
            8 * (_COPIES * n_held + _GRAM_COPIES * min(n_held, n_features)) * n_features,
            f"IPursuit's sample of {n_held:,} × {n_features:,} values",
            "Lower sample_size, or reduce the number of features first.",
        )
        return self._fit_whole(rows) if len(rows) <= size else self._fit_sampled(rows, size)

    def _fit_whole(self, rows: RowReader) -> Pursued:
        X = rows.take(np.arange(len(rows)))
        require_finite(X)
        lift = AffineLift.fit(X) if self.affine else None
        points = _points(X, lift)
        labels, mixture = self._subspaces(points.values)
        if mixture.is_exact and self.settings.max_corrections:
            labels = _reassigned(mixture, points.values, labels)
        model = _model(mixture, X, lift)
        labels = points.restore(labels, -1)
        per_row = labels, model.confidence(X, labels), model.assign(X)[2]
        return Pursued(model, *map(rows.like, per_row))

    def _fit_sampled(self, rows: RowReader, size: int) -> Pursued:
        sampler = Sampler.of(rows, self.rng)
        sample = sampler.draw(size)
        lift = AffineLift.fit(sample) if self.affine else None
        common = _points(sample, lift).values
        rare, n_revisits, may_lack = common[:0], 0, True
        while True:
            points = np.vstack([common, rare])
            clear = self._clear(points, self.n_clusters) if self.n_clusters else None
            # Clusters that the sample lacks may turn up among the misfits.
            lacks = clear is not None and clear.max() + 1 != self.n_clusters
            if clear is None or (lacks and not may_lack):
                mixture, lacks = self._subspaces(points)[1], False
            else:
                mixture = final_mixture(points, clear, self.settings)
            if not mixture.is_exact and self.settings.max_corrections:
                larger = _points(sampler.draw(_REFINING_FACTOR * size), lift).values
                mixture = self._refine(mixture, np.vstack([larger, rare]))
            model = _model(mixture, sample, lift)
            n_scouted = _SCOUTED_VALUES // points.shape[1]
            if lacks and not n_revisits and size < n_scouted < len(rows) / 2:
                scouted = sampler.draw(n_scouted)
                misfits = scouted[model.assign(scouted)[3]]
                if missed := self._missed(misfits[:: len(misfits) // size + 1], lift, mixture):
                    rare, n_revisits = np.vstack(missed), 1
                    continue
            *per_row, is_misfit = rows.map(model.assign, keep=True)
            missed = []
            if n_revisits < _MAX_REVISITS and (is_misfit := np.asarray(is_misfit)).any():
                missed = self._missed(sampler.draw(size, among=is_misfit), lift, mixture)
            if not (missed or lacks):
                return Pursued(model, *per_row)
            rare, n_revisits, may_lack = np.vstack([rare, *missed]), n_revisits + 1, bool(missed)

    def _subspaces(self, points: FloatArray) -> tuple[IntArray, SubspaceMixture]:
        """Search in full. With `outliers`, search again if they took a cluster for themselves."""
        labels, mixture = self._search(points, self.n_clusters)
        if not (self.settings.outliers and mixture.is_scatter.any()):
            return labels, mixture
        if self.n_clusters:
            # With no cluster to spare, the outliers may share theirs with a subspace.
            labels, mixture = self._search(points, None)
        mixture = self._search(points[~mixture.is_scatter[labels]], self.n_clusters)[1]
        return _model(mixture, points, None).assign(points)[0], mixture

    def _search(
        self, points: FloatArray, n_clusters: int | None
    ) -> tuple[IntArray, SubspaceMixture]:
        with _suitable_threads(points):
            labels = find_subspaces(points, n_clusters, self.settings, self.rng)
            return labels, final_mixture(points, labels, self.settings)

    def _clear(self, points: FloatArray, most: int | None) -> IntArray | None:
        if not self.settings.max_corrections:
            return None
        with _suitable_threads(points):
            return clear_subspaces(points, most, self.settings, self.rng)

    def _refine(self, mixture: SubspaceMixture, points: FloatArray) -> SubspaceMixture:
        """Fit the same subspaces to more points, which averages more of the noise away."""
        labels = np.full(len(points), -1)
        for _ in range(self.settings.max_corrections):
            moved, _, scores, _ = _model(mixture, points, None).assign(points)
            if np.mean(moved != labels) < _SETTLED or len(np.unique(moved)) < len(mixture.dims):
                break
            labels, mixture = moved, mixture.refitted(points, moved, scores <= 0.5, self.settings)
        return mixture

    def _missed(
        self, rows: FloatArray, lift: AffineLift | None, known: SubspaceMixture
    ) -> list[FloatArray]:
        """Return points of each subspace that these misfits form. Scattered outliers form none."""
        if not len(rows):
            return []
        misfits, missed = _points(rows, lift).values, []
        if (labels := self._clear(misfits, None)) is None:
            labels = self._search(misfits, None)[0]
        for label in range(labels.max() + 1):
            group = Group.of(misfits, np.flatnonzero(labels == label), self.settings.trim)
            dims = [*known.dims, None]
            dim = SubspaceMixture.of(misfits, [*known.groups, group], dims, known.noise).dims[-1]
            # Scatter fills the space, and any few points span as many dimensions as they are.
            if dim < 0.9 * misfits.shape[1] and len(group.rows) >= 1.5 * dim + 2:
                stride = max(len(group.rows) // max(_SAMPLE_PER_CLUSTER, 10 * dim), 1)
                missed.append(misfits[np.sort(group.rows)[::stride]])
        return missed


def _suitable_threads(points: FloatArray) -> AbstractContextManager[Any]:
    is_narrow = points.shape[1] <= _MOST_FEATURES_FOR_ONE_THREAD
    return one_blas_thread() if is_narrow else nullcontext()


def _points(X: FloatArray, lift: AffineLift | None) -> Points:
    X = X.astype(np.float64, copy=False)
    return Points.from_samples(lift(X) if lift else X)


def _model(mixture: SubspaceMixture, X: FloatArray, lift: AffineLift | None) -> Assigner:
    return Assigner.of(mixture, float(np.finfo(X.dtype).eps), lift)


def _reassigned(mixture: SubspaceMixture, points: FloatArray, labels: IntArray) -> IntArray:
    """Return each point's likeliest cluster, or `labels` if that would leave a cluster empty."""
    moved = _model(mixture, points, None).assign(points)[0]
    return moved if len(np.unique(moved)) == len(mixture.dims) else labels
