"""Ordinary photos, from files to labels.csv."""

import csv
import json
from collections import defaultdict

import numpy as np
import pytest

from ipursuit.faces import group_faces
from ipursuit.metrics import bcubed_f
from ipursuit_apps.cli import run


@pytest.fixture
def faces(real_data, face_models, tmp_path, monkeypatch):
    """Run the command on a data set's photos, and return the rows that have a face."""
    monkeypatch.setenv("IPURSUIT_CACHE", str(tmp_path / "cache"))

    def command(name, *options):
        source, out = real_data / name / "photos", tmp_path / "out"
        if not source.is_dir():
            pytest.skip(f"IPURSUIT_DATA has no {name}/photos")
        given = [source, "--models", face_models, "--out", out, *options]
        assert run(["faces", *map(str, given)]) == 0
        with (out / "labels.csv").open(newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["left"]]
        assert len({(row["item"], row["cluster"]) for row in rows}) == len(rows)
        return rows, json.loads((out / "result.json").read_text())

    return command


def test_the_people_of_lfw(faces):
    rows, summary = faces("LFW", "--labels", "folders")
    assert sum(bool(row["truth"]) for row in rows) >= 1250
    assert summary["pairwise_f"] >= 0.975
    assert summary["bcubed_f"] >= 0.97


def test_the_faces_of_fddb(faces, real_data):
    """A face is found if its ellipse holds the centre of a box."""
    rows, _ = faces("FDDB")
    ellipses = defaultdict(list)
    with (real_data / "FDDB/faces.csv").open(newline="") as file:
        for photo, *numbers in list(csv.reader(file))[1:]:
            ellipses[photo].append([float(number) for number in numbers])
    found, n_false = set(), 0
    for row in rows:
        x, y, major, minor, angle = np.transpose(ellipses[row["item"]])
        left, top, width, height = (int(row[k]) for k in ("left", "top", "width", "height"))
        offsets = (left + width / 2 - x + 1j * (top + height / 2 - y)) * np.exp(-1j * angle)
        inside = np.flatnonzero(np.hypot(offsets.real / major, offsets.imag / minor) <= 1)
        found |= {(row["item"], face) for face in inside}
        n_false += not len(inside)
    assert len(found) >= 0.82 * sum(map(len, ellipses.values()))
    assert n_false <= 10


@pytest.mark.parametrize(
    ("sizes", "n_bystanders", "count"),
    [
        ([20], 0, "auto"),
        ([3, 3], 0, "auto"),
        ([1] * 100, 0, "auto"),
        ([30, 20, 8, 3], 15, "auto"),
        ([30, 20, 8, 3], 15, 4),
        ([30, 2], 0, 2),
    ],
    ids=["one person", "two people", "strangers", "family", "family counted", "uneven counted"],
)
def test_small_albums(real_data, sizes, n_bystanders, count):
    """Ten albums of each shape are drawn from LFW's embeddings. Bystanders are not scored."""
    if not (path := real_data / "LFW/embeddings.npz").is_file():
        pytest.skip("IPURSUIT_DATA has no LFW/embeddings.npz")
    with np.load(path) as arrays:
        X, people = arrays["X"], np.unique(arrays["person"], return_inverse=True)[1]
    scores = []
    for rng in map(np.random.default_rng, range(10)):
        rows, available = [], np.bincount(people)
        for size in sizes + [1] * n_bystanders:
            person = rng.choice(np.flatnonzero(available >= size))
            available[person] = 0
            rows += rng.choice(np.flatnonzero(people == person), size, replace=False).tolist()
        labels = group_faces(X[rows], count).labels
        scores.append(bcubed_f(people[rows][: sum(sizes)], labels[: sum(sizes)]))
    print(f"BCubed F: {np.mean(scores):.3f}")
    assert np.mean(scores) >= (0.95 if count == "auto" else 0.99)
