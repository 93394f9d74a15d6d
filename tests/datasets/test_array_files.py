import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import loadmat, savemat

from ipursuit_datasets import load_images, load_points, load_tracks


@pytest.fixture(params=["v5", "v7.3", "npz"])
def saved(request, tmp_path, save_v73):
    def save(**arrays):
        if request.param == "npz":
            np.savez(tmp_path / "a.npz", **arrays)
            return tmp_path / "a.npz"
        (savemat if request.param == "v5" else save_v73)(tmp_path / "a.mat", arrays)
        return tmp_path / "a.mat"

    return save


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("in_columns", [False, True])
@pytest.mark.parametrize("shape", [None, (96, 84)])
def test_image_matrices_come_out_upright(saved, faces, order, in_columns, shape):
    images = faces.images if shape else faces.images[:, 6:90]
    rows = np.array([image.ravel(order) for image in images])
    path = saved(fea=rows.T if in_columns else rows, gnd=np.arange(12.0)[:, None] // 4 + 1)
    loaded = load_images(path, image_shape=shape)
    assert_array_equal(loaded.images, images)
    assert loaded.labels.tolist() == list("111122223333")


@pytest.mark.parametrize(
    "change",
    [
        lambda images: images / 255,
        lambda images: images.astype(np.uint16) * 257,
        lambda images: np.moveaxis(images, 0, -1),
        lambda images: np.stack([images] * 3, axis=-1),
        lambda images: images[:, None],
    ],
    ids=["0 to 1", "16 bits", "images last", "colour", "one channel"],
)
def test_stacks_of_images(tmp_path, faces, change):
    np.save(tmp_path / "a.npy", change(faces.images))
    assert_array_equal(load_images(tmp_path / "a.npy").images, faces.images)


def test_images_that_are_not_square_need_their_shape(tmp_path, faces, refused):
    # Nine images would make a square of 3×3, and 16 one of 4×4, if read by columns.
    for n_images in (9, 12, 16):
        np.save(tmp_path / "a.npy", np.resize(faces.images, (n_images, 96 * 84)))
        refused(load_images, tmp_path / "a.npy", "--image-shape")
    refused(load_images, tmp_path / "a.npy", "does not hold images of 9×9", image_shape=(9, 9))


def test_nearly_equal_images_are_not_taken_for_a_misreading(tmp_path, faces):
    images = faces.images[0, 6:90] // 2 + np.arange(16, dtype=np.uint8)[:, None, None]
    np.save(tmp_path / "a.npy", images.reshape(16, -1))
    assert_array_equal(load_images(tmp_path / "a.npy").images, images)


def test_blank_and_broken_rows_keep_their_numbers(tmp_path, faces):
    images = faces.images.astype(float)
    images[1], images[3, 5, 5] = 0, np.nan
    np.save(tmp_path / "a.npy", images)
    loaded = load_images(tmp_path / "a.npy")
    assert [entry.position for entry in loaded.skipped] == [1, 3]
    assert loaded.items[:3] == ["0", "2", "4"]
    assert_array_equal(loaded.images[2], faces.images[4])


@pytest.mark.parametrize(
    ("name", "n_images", "n_groups"),
    [("CMU_PIE", 2856, 68), ("ORL_32x32", 400, 40), ("Yale", 165, 15), ("YaleB_32x32", 2414, 38)],
)
def test_published_matrices(real_data, name, n_images, n_groups):
    faces = load_images(real_data / f"matrices/{name}.mat")
    assert faces.images.shape == (n_images, 32, 32)
    assert len(set(faces.labels)) == n_groups
    assert "column-major" in faces.notes[0]


def test_square_matrices_keep_their_axes(saved):
    X = np.arange(16.0).reshape(4, 4)
    assert_array_equal(load_points(saved(X=X)).X, X)


def test_labels_show_that_points_are_columns(saved, refused):
    X = np.random.default_rng(0).normal(size=(3, 5))
    points = load_points(saved(X=X, gnd=np.arange(5)))
    assert_array_equal(points.X, X.T)
    assert "each column" in points.notes[0]
    refused(load_points, saved(X=X, gnd=np.arange(4)), "4 labels, which does not match")
    refused(load_points, saved(first=X, second=X), "several arrays")


def test_labels_by_name(saved, refused):
    path = saved(X=np.eye(3), gnd=[1, 1, 1], kind=[5, 6, 5])
    assert load_points(path, label_column="Kind").labels.tolist() == ["5", "6", "5"]
    refused(load_points, path, "no labels named 'sort'", label_column="sort")


def test_sparse_matrices_and_cells_of_text(tmp_path):
    names = np.array(["anna", "ben", "anna"], dtype=object)
    savemat(tmp_path / "a.mat", {"fea": sparse.eye(3, 4, format="csc"), "gnd": names})
    points = load_points(tmp_path / "a.mat")
    assert_array_equal(points.X, np.eye(3, 4))
    assert points.labels.tolist() == names.tolist()


@pytest.mark.parametrize("column", [None, 0, -1, "2"])
def test_npy_is_mapped(tmp_path, column):
    X = np.arange(20, dtype=np.float32).reshape(5, 4)
    np.save(tmp_path / "a.npy", X)
    points = load_points(tmp_path / "a.npy", label_column=column)
    assert isinstance(points.X, np.memmap) == (column != "2")
    assert points.X.dtype == np.float32
    assert_array_equal(points.X, X if column is None else np.delete(X, int(column), axis=1))
    if column is not None:
        assert_array_equal(points.labels.astype(int), X[:, int(column)])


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


def test_a_stack_is_preferred_to_the_same_images_in_rows(tmp_path, faces):
    np.savez(tmp_path / "a.npz", data=faces.images.reshape(12, -1), images=faces.images)
    assert_array_equal(load_images(tmp_path / "a.npz").images, faces.images)
