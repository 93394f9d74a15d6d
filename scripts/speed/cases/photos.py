"""Faces in ordinary photos."""

import json
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image

from ipursuit.faces import FaceModels
from ipursuit_datasets import fetch
from scripts.speed.measure import Case, Timing, run_command

_N_ADDED = 5
_BASELINE_STEP = 5  # The plain loop gets every fifth photo, and its time is scaled up.
_LARGE_SIZE, _N_LARGE = (8000, 6000), 8


def _models() -> Path:
    """Take the dev extra's copy if there is one, so that nothing is downloaded."""
    package = find_spec("face_recognition_models")
    if package and package.origin:
        return Path(package.origin).with_name("models")
    return fetch("face-models")


@contextmanager
def _empty_cache() -> Iterator[tuple[Path, Path]]:
    """Give a folder to work in, and the models. Each case has a process of its own."""
    models = _models()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["IPURSUIT_CACHE"] = f"{folder}/cache"
        yield Path(folder), models


def _faces(album: Path, models: Path, out: Path, *options: str) -> tuple[float, int]:
    return run_command("faces", str(album), "--models", str(models), "--out", str(out), *options)


def _error(out: Path) -> float:
    return json.loads((out / "result.json").read_text())["error_percent"] / 100


def _plain_dlib_loop(photos: list[Path], models: FaceModels) -> float:
    """Time dlib's own example, with one upsampling, leaving out its start and its clustering."""
    import dlib

    detector, landmarks = models.detector, models.landmarks
    network = dlib.face_recognition_model_v1(str(models.files[1]))
    sample, start = photos[::_BASELINE_STEP], time.perf_counter()
    for path in sample:
        photo = np.array(Image.open(path).convert("RGB"))
        for box in detector(photo, 1):
            network.compute_face_descriptor(photo, landmarks(photo, box))
    return (time.perf_counter() - start) * len(photos) / len(sample)


def _first_run(data: Path) -> Timing:
    album = data / "photos"
    with _empty_cache() as (work, models):
        seconds, peak = _faces(album, models, work / "out", "--labels", "folders")
        baseline = _plain_dlib_loop(sorted(album.rglob("*.jpg")), FaceModels(models))
        return Timing(seconds, "a plain dlib loop", baseline, _error(work / "out"), peak_bytes=peak)


def _second_run(data: Path) -> Timing:
    with _empty_cache() as (work, models):
        album, photos = work / "album", sorted((data / "photos").rglob("*.jpg"))
        times: list[tuple[float, int]] = []
        for added in (photos[_N_ADDED:], photos[:_N_ADDED]):
            for path in added:
                (album / path.parent.name).mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, album / path.parent.name / path.name)
            times.append(_faces(album, models, work / f"out{len(times)}"))
        _faces(album, models, work / "scored", "--labels", "folders")
        (first, _), (second, peak) = times
        return Timing(second, "the first run", first, _error(work / "scored"), peak_bytes=peak)


def _large_photos(data: Path) -> Timing:
    """Enlarge photos of the two people with the most, to two sizes."""
    people = sorted((data / "photos").iterdir(), key=lambda person: len(list(person.iterdir())))
    photos = [path for person in people[-2:] for path in sorted(person.iterdir())[: _N_LARGE // 2]]
    with _empty_cache() as (work, models):
        times = []
        for shrinkage in (2, 1):
            album, (width, height) = work / str(shrinkage), np.array(_LARGE_SIZE) // shrinkage
            for path in photos:
                (album / path.parent.name).mkdir(parents=True, exist_ok=True)
                photo = Image.new("RGB", (width, height))
                photo.paste(Image.open(path).resize((height, height)), ((width - height) // 2, 0))
                photo.save(album / path.parent.name / path.name, quality=98)
            times.append(_faces(album, models, work / f"out{shrinkage}", "--labels", "folders"))
        (small, _), (large, peak) = times
        return Timing(large, "at 12 megapixels", small, _error(work / "out1"), peak_bytes=peak)


CASES = {
    "photos": Case("`ipursuit faces LFW/photos`", 0.6, _first_run, "LFW", "dlib"),
    "photos-again": Case("The same, after adding five photos", 0.1, _second_run, "LFW", "dlib"),
    "large-photos": Case("Eight photos of 48 megapixels", 2, _large_photos, "LFW", "dlib"),
}
