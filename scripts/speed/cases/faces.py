"""Cropped faces."""

import json
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from PIL import Image
from sklearn.pipeline import make_pipeline

from ipursuit import DSC
from ipursuit.preprocessing import PixelFeatures, Projection
from ipursuit_datasets import load_yale_b, make_faces
from scripts.speed.measure import (
    SPECTRAL,
    Case,
    Timing,
    against,
    run_command,
    spectral,
    timed,
)


def _yale_rows(folder: Path) -> tuple[Any, Any]:
    faces = load_yale_b(folder)
    return make_pipeline(PixelFeatures(), Projection(500)).fit_transform(faces.images), faces.labels


def _yale_ridge(folder: Path) -> Timing:
    data = _yale_rows(folder)
    return against(DSC(38), data, SPECTRAL, partial(spectral, data[0], 38))


def _yale_sparse(folder: Path) -> Timing:
    data = _yale_rows(folder)
    return against(DSC(38, penalty="sparse"), data, "the ridge form", lambda: DSC(38).fit(data[0]))


def _faces_command(folder: Path) -> tuple[float, float, int]:
    with tempfile.TemporaryDirectory() as out:
        seconds, peak = run_command("faces", str(folder), "--out", f"{out}/result")
        result = json.loads(Path(out, "result", "result.json").read_text())
    return seconds, result["error_percent"] / 100, peak


def _yale_command(folder: Path) -> Timing:
    baseline = timed(partial(spectral, _yale_rows(folder)[0], 38))[0]
    seconds, error, peak = sorted(_faces_command(folder) for _ in range(3))[1]
    return Timing(seconds, SPECTRAL, baseline, error, peak_bytes=peak)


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


CASES = {
    "ridge": Case("`DSC(38)`, Yale B pixels, 2,414 × 500", 1, _yale_ridge, "CroppedYale"),
    "sparse": Case('`DSC(38, penalty="sparse")`, the same', 30, _yale_sparse, "CroppedYale"),
    "gallery": Case("`ipursuit faces CroppedYale`", 15, _yale_command, "CroppedYale"),
    "faces": Case("`ipursuit faces`, 24,000 rendered faces of 400 people", 15, _many_faces),
}
