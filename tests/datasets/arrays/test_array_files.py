import bz2
import gzip
import io
import pickle
import struct
import sys

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import loadmat, savemat
from sklearn.datasets import dump_svmlight_file

from ipursuit_datasets import is_archive, load_images, load_points, load_tracks
from ipursuit_datasets.sources import _limits


def test_square_matrices_keep_their_axes(saved):
    X = np.arange(16.0).reshape(4, 4)
    assert_array_equal(load_points(saved(X=X)).X, X)


def test_sparse_matrices_and_cells_of_text(tmp_path):
    names = np.array(["anna", "ben", "anna"], dtype=object)
    savemat(tmp_path / "a.mat", {"fea": sparse.eye(3, 4, format="csc"), "gnd": names})
    points = load_points(tmp_path / "a.mat")
    assert_array_equal(points.X, np.eye(3, 4))
    assert points.labels.tolist() == names.tolist()


class Touches:
    """Unpickling it makes a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


@pytest.mark.parametrize("load", [load_images, load_points, load_tracks])
def test_nothing_is_unpickled(tmp_path, refused, load):
    objects = np.array([Touches(tmp_path / "ran")])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "b.npz", X=objects)
    for name in ("c.npy", "d.pkl"):
        (tmp_path / name).write_bytes(pickle.dumps(objects))
    for name in ("a.npy", "b.npz", "c.npy", "d.pkl"):
        refused(load, tmp_path / name, "could run code")
    assert not (tmp_path / "ran").exists()


def test_a_file_that_is_cut_off(saved, refused):
    path = saved(X=np.random.default_rng(0).normal(size=(30, 30)))
    path.write_bytes(path.read_bytes()[:3000])
    refused(load_points, path, "cut off")


@pytest.mark.parametrize("nested", [False, True])
def test_damage_that_would_crash_the_matlab_reader(tmp_path, refused, nested):
    path = tmp_path / "a.mat"
    savemat(path, {"Data": {"X": np.eye(3)}} if nested else {"X": np.eye(3)})
    nine_doubles = np.array([9, 72], np.uint32).tobytes()
    path.write_bytes(path.read_bytes().replace(nine_doubles, b"\xee" + nine_doubles[1:]))
    refused(load_points, path, "no known type")


def test_a_real_sequence_reads_the_same_from_v73(real_data, tmp_path, save_v73):
    path = real_data / "Hopkins155/cars1/cars1_truth.mat"
    save_v73(tmp_path / path.name, {key: loadmat(path)[key] for key in "xys"})
    assert_array_equal(load_tracks(tmp_path).tracks, load_tracks(path).tracks)
    assert_array_equal(load_tracks(tmp_path).labels, load_tracks(path).labels)


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_a_sparse_matrix_saved_by_scipy(tmp_path, form):
    X = np.triu(np.arange(12.0).reshape(4, 3))
    sparse.save_npz(tmp_path / "a.npz", sparse.coo_array(X).asformat(form))
    assert_array_equal(load_points(tmp_path / "a.npz").X, X)


def test_cells_of_numbers_or_text_are_labels(saved_by_matlab, cells, X, y):
    for labels in ([float(n) for n in y], [f"é{n}" for n in y], [n if n > 1 else "a" for n in y]):
        points = load_points(saved_by_matlab(X=X, gnd=cells(*labels)))
        assert points.labels.tolist() == [str(label).removesuffix(".0") for label in labels]


def test_a_large_variable_is_refused_only_if_it_is_used(saved, X, y, refused, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_ARRAY_BYTES", 10_000)
    path = saved(fea=X, gnd=y, raw=np.zeros((30, 1000)))
    assert_array_equal(load_points(path).X, X)
    refused(load_points, path, "'raw' is 30×1000.* over the limit", key="raw")


def test_a_large_struct_or_cell_is_passed_over(saved_by_matlab, cells, X, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_ARRAY_BYTES", 10_000)
    large = np.zeros((40, 1000))
    assert_array_equal(
        load_points(saved_by_matlab(S={"a": large}, C=cells(large, large), X=X)).X, X
    )


def test_pickled_extras_do_not_hide_the_data(tmp_path, X, y):
    np.savez(tmp_path / "a.npz", X=X, labels=y.astype(object), settings={"a": 1})
    points = load_points(tmp_path / "a.npz")
    assert_array_equal(points.X, X)
    assert points.labels is None
    assert "'labels' (pickled" in points.notes[0]


@pytest.mark.parametrize("version", ["v5", "v7.3"])
def test_a_categorical_is_labels(tmp_path, save_v73, cells, X, y, version):
    """The index holds names, classes, an empty table, objects, and their properties."""
    names = b"codes\0categoryNames\0categorical\0".ljust(40, b"\0")
    tables = [
        [0] * 5 + [3, 0, 0],
        [0, 0],
        [0] * 6 + [1, 0, 0, 0, 1, 1],
        [0, 0, 2, 1, 1, 0, 2, 1, 1, 0],
    ]
    starts = 80 + 4 * np.cumsum([0, *map(len, tables), 0, 0, 0])
    index = (
        np.array([4, 3, *starts], "<u4").tobytes()
        + names
        + np.hstack(tables).astype("<u4").tobytes()
    )
    codes, path = np.append(y[:-1], 0).astype(np.uint8), tmp_path / "a.mat"
    parts = cells(np.frombuffer(index, np.uint8), 0.0, codes, cells("ant", "bee", "çat"))
    handle = np.array([0xDD000000, 2, 1, 1, 1, 1], np.uint32)
    if version == "v7.3":
        save_v73(path, {"X": X, "gnd": handle, "#subsystem#": {"MCOS": parts}})
        with h5py.File(path, "r+") as root:
            root["gnd"].attrs.update(MATLAB_class=np.bytes_("categorical"), MATLAB_object_decode=3)
    else:
        wrapper = v5_object("", "FileWrapper__", parts)
        struct_head = element(6, [2, 0]) + element(5, [1, 1]) + element(1, b"") + element(5, [8])
        inner = element(14, struct_head + element(1, b"MCOS\0\0\0\0") + wrapper)
        savemat(path, {"X": X})
        with path.open("ab") as file:
            file.write(v5_object("gnd", "categorical", handle[:, None]))
            file.write(nameless(np.frombuffer(b"\0\1IM\0\0\0\0" + inner, np.uint8)))
    points = load_points(path)
    assert points.labels.tolist() == [["", "ant", "bee", "çat"][code] for code in codes]
    assert points.labelled.tolist() == [True] * 29 + [False]


def element(kind, content):
    content = content if isinstance(content, bytes) else np.array(content, "<u4").tobytes()
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def nameless(value):
    saved = io.BytesIO()
    savemat(saved, {"a": value})
    return saved.getvalue()[128:].replace(b"\1\0\1\0a\0\0\0", element(1, b""), 1)


def v5_object(name, kind, content):
    names = b"".join(element(1, text.encode()) for text in (name, "MCOS", kind))
    return element(14, element(6, [17, 0]) + names + nameless(content))


def test_plain_hdf5_keeps_its_axes_and_follows_no_link_out(tmp_path, X, y, refused):
    with h5py.File(tmp_path / "a.hdf5", "w") as root:
        root["run/emb"], root["run/class"] = X[:8], [f"é{n}" for n in y[:8]]
        root["run/again"] = root["run"]
    points = load_points(tmp_path / "a.hdf5", key="/run/emb")
    assert_array_equal(points.X, X[:8])
    assert points.labels.tolist() == [f"é{n}" for n in y[:8]]
    with h5py.File(tmp_path / "b.h5", "w") as root:
        root["X"] = h5py.ExternalLink(tmp_path / "a.hdf5", "run/emb")
    refused(load_points, tmp_path / "b.h5", "holds no arrays")


@pytest.mark.parametrize("opener", [open, gzip.open])
def test_idx_with_its_file_of_labels(tmp_path, faces, refused, opener):
    images, labels = tmp_path / "images-idx3-ubyte.gz", tmp_path / "labels-idx1-ubyte.gz"
    content = struct.pack(">4I", 0x803, 12, 96, 84) + faces.images.tobytes()
    for path, packed in ((images, content), (labels, struct.pack(">2I", 0x801, 12) + b"\1\2" * 6)):
        with opener(path, "wb") as file:
            file.write(packed)
    loaded = load_images(images, labels=labels)
    assert_array_equal(loaded.images, faces.images)
    assert loaded.labels.tolist() == ["1", "2"] * 6
    assert_array_equal(load_points(images).X, faces.images.reshape(12, -1))
    assert not is_archive(images)
    images.write_bytes(content[:-1])
    refused(load_points, images, "cut off")


@pytest.mark.parametrize(
    "options", [{}, {"zero_based": False, "comment": "Made: 1 2"}, {"query_id": range(30)}]
)
def test_libsvm(tmp_path, X, y, refused, options):
    X[np.abs(X) < 0.5], X[0], X[1] = 0, 0, 1
    path = tmp_path / "a.t"
    dump_svmlight_file(X, 2 * (y > 1) - 1, str(path), **options)
    text = path.read_bytes()
    for content in (text, bz2.compress(text), b"\xef\xbb\xbf" + text.replace(b"\n", b" \r\n")):
        path.write_bytes(content)
        points = load_points(path)
        assert_array_equal(points.X, X)
        assert_array_equal(points.labels, np.where(y > 1, "1", "-1"))
    path.write_bytes(text + b"1 2:oops\n")
    refused(load_points, path, "not every line is one label and index:value")


def test_a_library_that_fails_to_load_is_not_a_damaged_file(
    tmp_path, save_v73, X, refused, monkeypatch
):
    save_v73(tmp_path / "a.mat", {"X": X})
    (tmp_path / "h5py.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "h5py")
    refused(load_points, tmp_path / "a.mat", r"a library .* fails to load \(numpy.dtype")
