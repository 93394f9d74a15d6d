import numpy as np
import pytest
import tifffile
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


def test_maps_of_training_and_test_pixels_are_no_parts_of_the_data(saved, cube, fields, refused):
    path = saved(input=cube, TR=fields * (fields == 1), TE=fields)
    refused(load_points, path, "--labels T[RE] .*; or --labels T[RE]")
    check(load_points(path, labels="TE"), cube, fields)


def test_a_transposed_map(saved, cube, fields):
    check(load_points(saved(cube=cube, anything=fields.T)), cube, fields)


@pytest.mark.parametrize("order", "CF")
def test_a_matrix_of_pixels_beside_its_map(saved, cube, fields, order):
    pixels = cube.reshape((-1, 7), order=order)
    for X in (pixels, pixels.T):
        check(load_points(saved(X=X, gt=fields)), cube, fields)


@pytest.mark.parametrize(
    ("interleave", "axes"), [("bip", (0, 1, 2)), ("bil", (0, 2, 1)), ("BSQ", (2, 0, 1))]
)
def test_envi(tmp_path, cube, fields, refused, interleave, axes):
    def save(name, values, kind):
        (tmp_path / f"{name}.img").write_bytes(b"skip" + values.transpose(axes).tobytes())
        (tmp_path / f"{name}.hdr").write_text(
            f"ENVI\ndescription = {{\n bands = 1}}\nsamples = 24\nlines   = 20\n"
            f"bands = {values.shape[2]}\nheader offset = 4\ndata type = {kind}\n"
            f"interleave = {interleave}\nbyte order = 1\n"
        )

    save("a", cube.astype(">f8"), 5)
    save("truth", fields[..., None].astype("u1"), 1)
    for name in ("a.hdr", "a.img"):
        check(load_points(tmp_path / name, labels=tmp_path / "truth.hdr"), cube, fields)
    (tmp_path / "a.img").write_bytes(bytes(100))
    refused(load_points, tmp_path / "a.hdr", "cut off")


@pytest.mark.parametrize("planes", ["contig", "separate", None])
def test_a_tiff_of_many_bands(tmp_path, cube, fields, planes):
    stored = cube if planes == "contig" else np.moveaxis(cube, 2, 0)
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="minisblack", planarconfig=planes)
    tifffile.imwrite(tmp_path / "b.tif", fields.astype("u2"))
    check(load_points(tmp_path / "a.tif", labels=tmp_path / "b.tif"), cube, fields)


def test_a_batch_of_one_cube(saved, cube, fields):
    check(load_points(saved(X=cube[None], gt=fields)), cube, fields)


def test_a_matrix_of_pixels_beside_the_cubes_size(saved, cube):
    path = saved(Y=cube.reshape((-1, 7), order="F").T, nRow=20, nCol=24, nBand=7)
    assert_array_equal(load_points(path).X, cube.reshape(-1, 7))


def test_labels_that_fit_the_images_and_their_pixels_alike(saved, refused):
    path = saved(X=np.random.default_rng(0).random((64, 8, 8)), y=np.arange(64) % 2)
    refused(load_points, path, "X:bands-first for 8×8 pixels; or --key X:stack for 64 images")


@pytest.mark.parametrize("shape", [(30, 20, 2), (3, 90, 20), (400, 10, 5)])
def test_tracks_and_columns_of_pixels_are_no_cube(saved, refused, shape):
    path = saved(X=np.random.default_rng(0).random(shape))
    refused(load_points, path, "Tracks are for ipursuit motion")


def test_many_small_images_are_no_bands(saved, refused):
    pictures = np.random.default_rng(0).normal(size=(12, 12, 60)).cumsum(axis=0).cumsum(axis=1)
    refused(load_points, saved(X=pictures), "X:stack-last for 60 images")
    spectra = load_points(saved(X=pictures.cumsum(axis=2)))
    assert spectra.map_shape == (12, 12)
    assert "X:stack-last" in spectra.notes[0]
