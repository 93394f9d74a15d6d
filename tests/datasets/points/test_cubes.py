import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from scipy.io import savemat

from ipursuit_datasets import load_points


@pytest.fixture
def fields():
    return np.kron([[1, 0, 2], [3, 3, 1]], np.ones((10, 8), np.uint8))


@pytest.fixture
def cube(fields):
    rng = np.random.default_rng(0)
    return rng.uniform(1, 9, (4, 7))[fields] + rng.normal(0, 0.1, (20, 24, 7))


def check(points, cube, fields):
    assert_array_equal(points.X, cube.reshape(-1, 7))
    assert points.map_shape == (20, 24)
    assert_array_equal(points.labelled, fields.ravel() > 0)
    assert_array_equal(points.labels[points.labelled].astype(int), fields[fields > 0])


@pytest.mark.parametrize("names", ["field field_gt", "img map", "X Y", "cube data"])
@pytest.mark.parametrize("bands", [0, -1])
def test_a_map_in_the_same_file_is_never_the_data(saved, cube, fields, names, bands):
    data, labels = names.split()
    check(load_points(saved(**{data: np.moveaxis(cube, -1, bands), labels: fields})), cube, fields)


@pytest.mark.parametrize("order", "CF")
def test_a_map_that_was_flattened(saved, cube, fields, order):
    check(load_points(saved(X=cube, gnd=fields.ravel(order))), cube, fields)


@pytest.mark.parametrize("name", ["b.mat", "b.npy", "b.csv", "b.png"])
def test_a_map_in_another_file(tmp_path, cube, fields, refused, name):
    np.save(tmp_path / "a.npy", cube)
    savers = {
        "mat": lambda path, values: savemat(path, {"anything": values}),
        "npy": np.save,
        "csv": lambda path, values: np.savetxt(path, values, delimiter=","),
        "png": lambda path, values: Image.fromarray(values.astype(np.uint8)).save(path),
    }
    savers[name[2:]](tmp_path / name, fields)
    check(load_points(tmp_path / "a.npy", labels=tmp_path / name), cube, fields)
    if name in ("b.mat", "b.npy"):
        refused(load_points, tmp_path / name, "a map of labels, not data")
    savers[name[2:]](tmp_path / name, fields[1:, 1:])
    with pytest.raises(ValueError, match=f"{name}: .* does not match"):
        load_points(tmp_path / "a.npy", labels=tmp_path / name)


def test_without_labels_the_first_two_axes_must_look_like_a_picture(saved, cube, faces, refused):
    assert load_points(saved(X=cube)).map_shape == (20, 24)
    path = saved(X=np.moveaxis(cube, -1, 0))
    refused(load_points, path, "X:bands-first for 20×24 pixels; or --key X:stack for 7 images")
    assert_array_equal(load_points(path, key="X:bands-first").X, cube.reshape(-1, 7))
    refused(load_points, saved(X=faces.images), "X:stack for 12 images")
    points = load_points(saved(X=faces.images, y=np.arange(12) // 4))
    assert_array_equal(points.X, faces.images.reshape(12, -1))


def test_salinas_a_as_distributed(real_data):
    folder = real_data / "points"
    points = load_points(folder / "SalinasA_corrected.mat", labels=folder / "SalinasA_gt.mat")
    assert (points.X.shape, points.map_shape) == ((7138, 204), (83, 86))
    assert (points.labelled.sum(), len(set(points.labels[points.labelled]))) == (5348, 6)
