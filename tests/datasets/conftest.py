import socket

import numpy as np
import pytest
from PIL import Image
from scipy.io import savemat

from ipursuit_datasets import DataError, make_faces


@pytest.fixture(autouse=True)
def own_cache_and_mirror(tmp_path_factory, monkeypatch):
    """Whatever a test fetches, it asks a loopback port of ours, on which nothing answers."""
    monkeypatch.setenv("IPURSUIT_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        monkeypatch.setenv("IPURSUIT_MIRROR", f"http://127.0.0.1:{silent.getsockname()[1]}")
        yield


@pytest.fixture(scope="session")
def faces():
    return make_faces(3, 4)


@pytest.fixture
def photos(faces, tmp_path):
    for item, image in zip(faces.items, faces.images, strict=True):
        path = tmp_path / "photos" / item
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(image).save(path)
    return tmp_path / "photos"


@pytest.fixture
def refused():
    """Check that loading fails with a message that names the file once, and the cause."""

    def check(load, path, cause, **options):
        with pytest.raises(DataError, match=cause) as caught:
            load(path, **options)
        assert str(caught.value).count(f"{path}: ") == 1

    return check


@pytest.fixture
def save_v73():
    """Write arrays as MATLAB does with -v7.3: HDF5 behind a header, with the axes reversed."""
    import h5py

    def fill(group, variables):
        for name, value in variables.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
                group[name].attrs["MATLAB_class"] = np.bytes_("struct")
            else:
                group[name] = np.atleast_2d(value).T
                group[name].attrs["MATLAB_class"] = np.bytes_("double")

    def save(path, variables):
        with h5py.File(path, "w", userblock_size=512) as root:
            fill(root, variables)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")

    return save


@pytest.fixture(params=["v5", "v7.3", "npz"])
def saved(request, tmp_path, save_v73):
    """Save named arrays in each of the containers that hold several."""

    def save(**arrays):
        if request.param == "npz":
            np.savez(tmp_path / "a.npz", **arrays)
            return tmp_path / "a.npz"
        (savemat if request.param == "v5" else save_v73)(tmp_path / "a.mat", arrays)
        return tmp_path / "a.mat"

    return save
