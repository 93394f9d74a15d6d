"""The cases, and the ratio that each should stay under."""

import json
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from scipy.spatial.transform import Rotation
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.pipeline import make_pipeline

from ipursuit import DSC, IPursuit, MotionSegmenter, clustering_error
from ipursuit.baselines import KFlats
from ipursuit.preprocessing import PixelFeatures, Projection
from ipursuit_datasets import load_hopkins155, load_yale_b, make_faces, make_subspaces
from scripts.speed.measure import Timing, extra_memory, run_command, timed

_SPECTRAL = "`SpectralClustering`"


@dataclass(frozen=True)
class Case:
    """`needs` names the data folder that `run` takes, if it takes one."""

    title: str
    most_ratio: float
    run: Callable[..., Timing]
    needs: str | None = None


def _against(model: Any, data: tuple[Any, ...], name: str, baseline: Callable[[], Any]) -> Timing:
    seconds, labels = timed(lambda: model.fit_predict(data[0]))
    return Timing(seconds, name, timed(baseline)[0], clustering_error(data[1], labels))


def _spectral(X: Any, n_clusters: int) -> SpectralClustering:
    with warnings.catch_warnings(action="ignore"):
        return SpectralClustering(n_clusters, affinity="nearest_neighbors", random_state=0).fit(X)


def _thirty_thousand() -> Timing:
    data = make_subspaces(3, 10, 50, 10_000, random_state=0)
    kmeans = KMeans(3, n_init=1, random_state=0)
    return _against(IPursuit(3), data, "`KMeans(3, n_init=1)`", lambda: kmeans.fit(data[0]))


def _million() -> Timing:
    X, truth = make_subspaces(3, 10, 50, [333_334, 333_333, 333_333], random_state=0)
    seconds, labels = timed(lambda: IPursuit(3).fit_predict(X))
    note = f"extra memory {extra_memory(lambda: IPursuit(3).fit(X)) / X.nbytes:.0%} of X"
    return Timing(
        seconds, "`X.T @ X`", timed(lambda: X.T @ X)[0], clustering_error(truth, labels), note
    )


def _rare_subspace() -> Timing:
    X, truth = make_subspaces(4, 10, 50, [333_000] * 3 + [1000], noise=0.1, random_state=0)
    seconds, labels = timed(lambda: IPursuit(4).fit_predict(X))
    found = labels == np.bincount(labels[truth == 3]).argmax()
    note = f"finds {found[truth == 3].mean():.0%} of it, with {found[truth != 3].sum()} strays"
    return Timing(
        seconds, "`X.T @ X`", timed(lambda: X.T @ X)[0], clustering_error(truth, labels), note
    )


def _many_subspaces() -> Timing:
    data = make_subspaces(25, 4, 110, 200, random_state=0)
    return _against(IPursuit(25), data, "`KFlats`", lambda: KFlats(25, subspace_dim=4).fit(data[0]))


def _yale_rows(folder: Path) -> tuple[Any, Any]:
    faces = load_yale_b(folder)
    return make_pipeline(PixelFeatures(), Projection(500)).fit_transform(faces.images), faces.labels


def _yale_ridge(folder: Path) -> Timing:
    data = _yale_rows(folder)
    return _against(DSC(38), data, _SPECTRAL, partial(_spectral, data[0], 38))


def _yale_sparse(folder: Path) -> Timing:
    data = _yale_rows(folder)
    return _against(DSC(38, penalty="sparse"), data, "the ridge form", lambda: DSC(38).fit(data[0]))


def _large_dsc() -> Timing:
    tenth = make_subspaces(10, 6, 30, 2000, random_state=0)[0]
    data = make_subspaces(10, 6, 30, 20_000, random_state=0)
    return _against(DSC(10), data, "20,000 points", lambda: DSC(10).fit(tenth))


def _faces_command(folder: Path) -> tuple[float, float, int]:
    with tempfile.TemporaryDirectory() as out:
        seconds, peak = run_command("faces", str(folder), "--out", f"{out}/result")
        result = json.loads(Path(out, "result", "result.json").read_text())
    return seconds, result["error_percent"] / 100, peak


def _yale_command(folder: Path) -> Timing:
    baseline = timed(partial(_spectral, _yale_rows(folder)[0], 38))[0]
    seconds, error, peak = sorted(_faces_command(folder) for _ in range(3))[1]
    return Timing(seconds, _SPECTRAL, baseline, error, peak_bytes=peak)


def _rendered_command(n_people: int) -> tuple[float, float, int]:
    faces = make_faces(n_people, 60)
    with tempfile.TemporaryDirectory() as folder:
        for item, image in zip(faces.items, faces.images, strict=True):
            file = Path(folder, item).with_suffix(".pgm")
            file.parent.mkdir(exist_ok=True)
            Image.fromarray(image).save(file)
        return _faces_command(Path(folder))


def _many_faces() -> Timing:
    seconds, error, peak = _rendered_command(400)
    return Timing(seconds, "2,400 of 40", _rendered_command(40)[0], error, peak_bytes=peak)


def _hopkins(folder: Path) -> Timing:
    labelled = [(s.tracks, np.asarray(s.labels)) for s in load_hopkins155(folder)]
    problems = [(tracks, len(np.unique(truth)), truth) for tracks, truth in labelled]
    seconds, errors = timed(
        lambda: [clustering_error(y, MotionSegmenter(k).fit_predict(t)) for t, k, y in problems]
    )
    baseline = timed(lambda: [_spectral(t.reshape(len(t), -1), k) for t, k, _ in problems])[0]
    return Timing(seconds, _SPECTRAL, baseline, float(np.mean(errors)))


def _rigid_tracks(n_tracks: int) -> tuple[Any, Any]:
    """Three turning, drifting bodies over 100 frames, with half a pixel of noise."""
    rng = np.random.default_rng(0)
    truth, times = np.arange(n_tracks) % 3, np.linspace(0, 1, 100)[:, None]
    tracks = rng.normal(scale=0.5, size=(n_tracks, 100, 2))
    for body in range(3):
        cameras = Rotation.from_rotvec(times * rng.normal(scale=0.4, size=3)).as_matrix()[:, :2]
        points = rng.normal(scale=80, size=(np.count_nonzero(truth == body), 3))
        shifts = rng.normal(scale=100, size=2) + times * rng.normal(scale=100, size=2)
        tracks[truth == body] += np.einsum("fij,pj->pfi", cameras, points) + shifts
    return tracks, truth


def _many_tracks() -> Timing:
    fit_fewer = partial(MotionSegmenter(3).fit, _rigid_tracks(5000)[0])
    return _against(MotionSegmenter(3), _rigid_tracks(20_000), "5,000 tracks", fit_fewer)


CASES = {
    "30k": Case("`IPursuit(3)`, 30,000 × 50", 0.5, _thirty_thousand),
    "million": Case("`IPursuit(3)`, 1,000,000 × 50", 3, _million),
    "rare": Case("`IPursuit(4)`, the same with noise and a 0.1% subspace", np.inf, _rare_subspace),
    "subspaces": Case("`IPursuit(25)`, 5,000 × 110", 1, _many_subspaces),
    "ridge": Case("`DSC(38)`, Yale B pixels, 2,414 × 500", 1, _yale_ridge, "CroppedYale"),
    "sparse": Case('`DSC(38, penalty="sparse")`, the same', 30, _yale_sparse, "CroppedYale"),
    "200k": Case("`DSC(10)`, 200,000 × 30", 15, _large_dsc),
    "gallery": Case("`ipursuit faces CroppedYale`", 15, _yale_command, "CroppedYale"),
    "faces": Case("`ipursuit faces`, 24,000 rendered faces of 400 people", 15, _many_faces),
    "hopkins": Case("`MotionSegmenter`, all of Hopkins155", 25, _hopkins, "Hopkins155"),
    "tracks": Case("`MotionSegmenter(3)`, 20,000 tracks × 100 frames", 5, _many_tracks),
}
