import socket
import uuid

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

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field in value.items():
                put(node, *field)
        elif isinstance(value, str):
            group[name] = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
            node, kind = group[name], "char"
        elif np.asarray(value).dtype == object:
            store = group.file.require_group("#refs#")
            links = [put(store, uuid.uuid4().hex, cell).ref for cell in value.flat]
            node, kind = group.create_dataset(name, data=[links], dtype=h5py.ref_dtype), "cell"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    def save(path, variables):
        with h5py.File(path, "w", userblock_size=512) as root:
            for variable in variables.items():
                put(root, *variable)
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")

    return save


@pytest.fixture(params=["v5", "v7", "v7.3"])
def saved_by_matlab(request, tmp_path, save_v73):
    def save(**variables):
        if request.param == "v7.3":
            save_v73(tmp_path / "a.mat", variables)
        else:
            savemat(tmp_path / "a.mat", variables, do_compression=request.param == "v7")
        return tmp_path / "a.mat"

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


@pytest.fixture
def X():
    return np.random.default_rng(0).normal(size=(30, 8)).round(4)


@pytest.fixture
def y():
    return np.random.default_rng(1).permutation(30) % 3 + 1


@pytest.fixture
def cells():
    """Make a MATLAB cell array of one row."""

    def make(*members):
        row = np.empty((1, len(members)), object)
        for place, member in enumerate(members):
            row[0, place] = member
        return row

    return make
