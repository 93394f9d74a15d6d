"""Graphs in which tracks of one motion are close: from two-view geometry and direction search."""

import numpy as np

from ipursuit.core._points import unit_rows
from ipursuit.motion.geometry._two_view import affine_errors, epipolar_errors, homography_errors
from ipursuit.motion.tracks._arrays import seen_throughout, sightings
from ipursuit.motion.tracks._windows import Windows, lifetime
from ipursuit.progress import report
from ipursuit.typing import BoolArray, FloatArray, IntArray

_GEOMETRIES = (affine_errors, homography_errors, epipolar_errors)
_SAMPLE_SIZE = 8
_N_HYPOTHESES = 300
_N_PREFERRED = 30
_PAIRS_PER_LIFETIME = 6
_LIFETIME_OVER_GAP = (12, 5)  # the frames of a pair are a 12th or a 5th of a lifetime apart
_PAIRS_PER_BATCH = 6
_SHARPNESS = 6  # the power that weakens all but a track's strongest edges
_RANKS = (4, 6, 8)  # the rank of a scene is unknown: one motion has 4 at most, and two have 8


def geometry_graphs(tracks: FloatArray, rng: np.random.Generator) -> list[FloatArray]:
    """Return a graph each for affine maps, homographies and fundamental matrices.

    Models are fitted to random samples in pairs of frames, and each track keeps the tenth that fit
    it best. An edge grows with the overlap of two tracks' choices, in the pairs that show both.
    """
    seen = sightings(tracks)
    pairs = _frame_pairs(seen)
    overlaps = np.zeros((len(_GEOMETRIES), len(tracks), len(tracks)), dtype=np.float32)
    for start in range(0, len(pairs), _PAIRS_PER_BATCH):
        report("Comparing frames", start, len(pairs))
        batch = pairs[start : start + _PAIRS_PER_BATCH]
        present = np.flatnonzero(seen_throughout(seen, batch).any(axis=0))
        block = np.ix_(present, present) if len(present) < len(tracks) else np.s_[:, :]
        preferred = _preferences(tracks[present[:, None, None], batch], rng)
        for overlap, choices in zip(overlaps, preferred, strict=True):
            overlap[block] += choices @ choices.T
    report("Comparing frames", len(pairs), len(pairs))
    shown = seen_throughout(seen, pairs).astype(np.float32)
    overlaps /= np.maximum(shown.T @ shown, 1)
    return [_sharpened(overlap) for overlap in overlaps]


def direction_graph(windows: Windows) -> FloatArray:
    """Return the scores of the quadratic direction search, averaged over ranks and windows.

    On whitened data, the direction most nearly orthogonal to all tracks but i is track i itself,
    so its score on track j is their inner product.
    """
    n_windows = len(windows.track)
    filled = windows.filled[..., None]
    rows = windows.positions.reshape(n_windows, -1, filled.shape[1]).mT
    counts = filled.sum(axis=1, keepdims=True)
    left = np.linalg.svd(filled * (rows - rows.sum(1, keepdims=True) / counts), False)[0]
    white = np.zeros((n_windows, windows.n_tracks, 1 + left.shape[2]), dtype=np.float32)
    white[windows.filled.nonzero()[0], windows.track[windows.filled]] = np.concatenate(
        [filled / np.sqrt(counts), left], axis=2
    )[windows.filled]
    total = np.zeros((windows.n_tracks, windows.n_tracks), dtype=np.float32)
    for points in white:
        for rank in _RANKS:
            unit = unit_rows(points[:, :rank])
            scores = unit @ unit.T.copy()
            scores.clip(0, 1, out=scores)
            scores *= scores
            scores *= scores
            total += scores
    shown = (white[..., 0] > 0).astype(np.float32)
    return total / np.maximum(shown.T @ shown, 1)


def _frame_pairs(seen: BoolArray) -> IntArray:
    """Spread pairs of frames over the sequence, at gaps that suit how long tracks last."""
    n_frames = seen.shape[1]
    life = lifetime(seen)
    count = round(_PAIRS_PER_LIFETIME * n_frames / life)
    pairs = []
    for divisor in _LIFETIME_OVER_GAP:
        gap = max(round(life / divisor), 1)
        starts = np.linspace(0, n_frames - 1 - gap, count).round().astype(np.intp)
        pairs.append(np.column_stack([starts, starts + gap]))
    distinct = np.unique(np.vstack(pairs), axis=0)
    return distinct[seen_throughout(seen, distinct).sum(axis=1) > _SAMPLE_SIZE]


def _preferences(views: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Mark each track's best hypotheses. `views` has shape (n_tracks, n_pairs, 2 frames, 2)."""
    n_tracks, n_pairs = views.shape[:2]
    preferred = np.zeros((len(_GEOMETRIES), n_tracks, n_pairs, _N_HYPOTHESES), dtype=np.float32)
    for pair in range(n_pairs):
        present = np.flatnonzero(sightings(views[:, pair]).all(axis=1))
        before, after = np.insert(views[present, pair], 2, 1, axis=2).swapaxes(0, 1)
        samples = _distinct_samples(len(present), rng)
        for index, errors_of in enumerate(_GEOMETRIES):
            errors = errors_of(before, after, samples)
            limit = np.partition(errors, _N_PREFERRED, axis=1)[:, _N_PREFERRED, None]
            preferred[index, present, pair] = errors < limit
    return preferred.reshape(len(_GEOMETRIES), n_tracks, -1)


def _distinct_samples(n_points: int, rng: np.random.Generator) -> IntArray:
    draws = rng.integers(n_points - _SAMPLE_SIZE + 1, size=(_N_HYPOTHESES, _SAMPLE_SIZE))
    return rng.permuted(np.sort(draws, axis=1) + np.arange(_SAMPLE_SIZE), axis=1)


def _sharpened(overlap: FloatArray) -> FloatArray:
    """Keep each track's strongest edges, and give every track the same total weight."""
    np.fill_diagonal(overlap, 0)
    relative = overlap / np.maximum(overlap.max(axis=1, keepdims=True), 1e-6)
    graph = np.maximum(relative, 1e-2) ** _SHARPNESS
    graph /= graph.sum(axis=1, keepdims=True)
    return graph + graph.T
