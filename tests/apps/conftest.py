import csv
import json
import signal
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.io import savemat
from scipy.spatial.transform import Rotation

import ipursuit_datasets
from ipursuit_apps.cli import run


@pytest.fixture(autouse=True)
def own_folders(tmp_path, tmp_path_factory, monkeypatch):
    """Keep results/ and the cache out of the checkout and the user's home, and download nothing."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IPURSUIT_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setattr(ipursuit_datasets, "fetch", lambda name, **_: pytest.fail(f"Got {name}."))


@pytest.fixture
def heeding_ctrl_c():
    """A test run in the background inherits a deafness to Ctrl-C."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def folder(self):
        page = Path(self.out.splitlines()[-1])
        assert page.name == "index.html"
        assert page.is_file()
        return page.parent

    @property
    def summary(self):
        return json.loads((self.folder / "result.json").read_text())

    def rows(self, name="labels.csv"):
        with (self.folder / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))


@pytest.fixture
def ipursuit(capsys):
    """Run a command in this process, and check its exit status."""

    def checked(*arguments, status=0):
        finished = Finished(run([str(argument) for argument in arguments]), *capsys.readouterr())
        assert finished.status == status, finished.err
        return finished

    return checked


@pytest.fixture(scope="session")
def photos(tmp_path_factory):
    """Four people with twelve images each, in subfolders. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("photos")
    images = iter(ipursuit_datasets.make_faces(4, 24).images[::2])
    for person in ("anna", "ben", "cleo", "dev"):
        (folder / person).mkdir()
        for number in range(12):
            Image.fromarray(next(images)).save(folder / person / f"{number}.png")
    return folder


@pytest.fixture(scope="session")
def sequences(tmp_path_factory):
    """Three sequences in Hopkins155's layout, of 30 tracks a motion."""
    folder = tmp_path_factory.mktemp("sequences")
    rng = np.random.default_rng(0)

    def rigid_body():
        turns = Rotation.from_rotvec(np.outer(np.arange(12), rng.normal(0, 0.05, 3))).as_matrix()
        path = rng.uniform(150, 350, (2, 1, 1)) + rng.normal(0, 4, (2, 1, 12)).cumsum(axis=2)
        return np.einsum("fij,pj->ipf", turns[:, :2], rng.normal(0, 30, (30, 3))) + path

    for name, n_motions in {"first": 2, "second": 2, "third": 3}.items():
        xy = np.hstack([rigid_body() for _ in range(n_motions)])
        x = np.vstack([xy, np.ones((1, *xy.shape[1:]))])
        (folder / name).mkdir()
        truth = np.repeat(np.arange(n_motions) + 1, 30)[:, None]
        savemat(folder / name / f"{name}_truth.mat", {"x": x, "y": x, "s": truth})
    return folder


@pytest.fixture
def planes():
    """Three exact planes of 30 points each in eight dimensions, and their names."""
    rng = np.random.default_rng(0)
    X = np.vstack([rng.normal(size=(30, 2)) @ rng.normal(size=(2, 8)) for _ in range(3)])
    return X, np.repeat(["red", "green", "blue"], 30)


@pytest.fixture
def table(planes):
    """The planes as points.csv, with their names in the column `kind`."""
    with Path("points.csv").open("w", newline="") as file:
        rows = ([*point, name] for point, name in zip(*planes, strict=True))
        csv.writer(file).writerows([[*"abcdefgh", "kind"], *rows])
    return Path("points.csv")


@pytest.fixture(scope="session")
def snapshot():
    """Make a photo from public-domain portraits: Eileen Collins ("e") and Grace Hopper ("g")."""
    from matplotlib.cbook import get_sample_data
    from skimage.data import astronaut

    with get_sample_data("grace_hopper.jpg") as file:
        grace = Image.open(file).crop((110, 60, 420, 370))
    heads = {"e": Image.fromarray(astronaut()).crop((140, 30, 310, 200)), "g": grace}

    def take(people, pose=0):
        photo = Image.new("RGB", (128 * max(len(people), 1) + 32, 140), "teal")
        for place, person in enumerate(people):
            head = heads[person].rotate((-1) ** pose * 2 * pose, Image.Resampling.BICUBIC)
            photo.paste(head.resize((96 + 4 * pose,) * 2), (10 + 128 * place, 8))
        return photo

    return take


@pytest.fixture
def album(snapshot, face_models, monkeypatch):
    """Photos that are named after the people in them, with the face models at hand."""
    monkeypatch.setattr(ipursuit_datasets, "fetch", lambda *_, **__: face_models)
    for folder, shots in {"2023": ["e0", "e1", "g0", "g1"], "2024": ["e2", "eg3", "0"]}.items():
        Path("album", folder).mkdir(parents=True)
        for shot in shots:
            snapshot(shot[:-1], int(shot[-1])).save(f"album/{folder}/{shot}.jpg", quality=92)
    return Path("album")
