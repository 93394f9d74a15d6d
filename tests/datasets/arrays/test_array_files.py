import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import loadmat, savemat

from ipursuit_datasets import load_images, load_points, load_tracks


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
