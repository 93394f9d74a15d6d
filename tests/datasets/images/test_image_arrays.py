import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from ipursuit_datasets import load_images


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


def test_images_that_are_not_square_show_their_shape(tmp_path, faces, refused):
    # 16 images would make a square of 4×4, if read by columns.
    for n_images in (9, 12, 16):
        images = np.resize(faces.images, (n_images, 96, 84))
        np.save(tmp_path / "a.npy", images.reshape(n_images, -1))
        assert_array_equal(load_images(tmp_path / "a.npy").images, images)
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


def test_a_stack_is_preferred_to_the_same_images_in_rows(tmp_path, faces):
    np.savez(tmp_path / "a.npz", data=faces.images.reshape(12, -1), images=faces.images)
    assert_array_equal(load_images(tmp_path / "a.npz").images, faces.images)


@pytest.mark.parametrize("axis", [0, -1])
def test_bursts_of_equal_shots_are_not_taken_for_lines_of_an_image(tmp_path, faces, axis):
    images = faces.images.repeat(10, axis=0)
    np.save(tmp_path / "a.npy", np.moveaxis(images, 0, axis))
    assert_array_equal(load_images(tmp_path / "a.npy").images, images)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("in_columns", [False, True])
@pytest.mark.parametrize(
    "crop", [np.s_[:, ::2, ::2], np.s_[:, 16:80, 24:60], np.s_[:, 30:60, 2:82]]
)
def test_the_pixels_show_the_shape(tmp_path, faces, order, in_columns, crop):
    images = faces.images[crop]  # 64×36 has as many pixels as 48×48.
    lines = np.array([image.ravel(order) for image in images])
    np.save(tmp_path / "a.npy", lines.T if in_columns else lines)
    assert_array_equal(load_images(tmp_path / "a.npy").images, images)


def test_noise_shows_no_shape(tmp_path, refused):
    np.save(tmp_path / "a.npy", np.random.default_rng(0).random((30, 48 * 42)))
    refused(load_images, tmp_path / "a.npy", "--image-shape")


@pytest.mark.parametrize("n_people", [2, 3, 4, 6])
@pytest.mark.parametrize("layout", ["pixels last", "pixels first", "people first", "people last"])
def test_an_axis_of_people(tmp_path, faces, n_people, layout):
    images = np.resize(faces.images[:, ::2, ::2], (n_people, 7, 48, 42))
    last = images.transpose(2, 3, 1, 0)
    stored = {
        "pixels last": images.reshape(n_people, 7, -1),
        "pixels first": last.reshape((-1, 7, n_people), order="F"),
        "people first": images,
        "people last": last,
    }
    savemat(tmp_path / "a.mat", {"Y": stored[layout], "pairs": np.eye(5)})
    loaded = load_images(tmp_path / "a.mat")
    assert_array_equal(loaded.images, images.reshape(-1, 48, 42))
    assert_array_equal(loaded.labels.astype(int), np.arange(1, n_people + 1).repeat(7))


def test_a_cell_for_each_image(saved_by_matlab, cells, faces):
    assert_array_equal(load_images(saved_by_matlab(I=cells(*faces.images))).images, faces.images)


@pytest.mark.parametrize("sizes", [(6, 6), (5, 2, 5)])
@pytest.mark.parametrize("is_flat", [False, True])
def test_a_cell_for_each_person(saved_by_matlab, cells, faces, sizes, is_flat):
    stack = np.moveaxis(faces.images, 0, -1)
    stack = stack.reshape((-1, 12), order="F") if is_flat else stack
    people = np.split(stack, np.cumsum(sizes)[:-1], axis=-1)
    loaded = load_images(saved_by_matlab(facedat=cells(*people)))
    assert_array_equal(loaded.images, faces.images)
    assert_array_equal(loaded.labels.astype(int) - 1, np.arange(len(sizes)).repeat(sizes))


@pytest.mark.parametrize("layout", ["MNIST", "FER", "bare"])
def test_a_table_of_pixels(tmp_path, faces, layout):
    images = faces.images[:, ::4, ::4]
    pixels = [list(map(str, image.ravel())) for image in images]
    header = "label," + ",".join(f"pixel{n}" for n in range(24 * 21))
    lines = {
        "MNIST": [header, *(",".join([str(n // 4), *row]) for n, row in enumerate(pixels))],
        "FER": [
            "emotion,pixels,Usage",
            *(f"{n // 4},{' '.join(row)},Training" for n, row in enumerate(pixels)),
        ],
        "bare": [",".join([*row, str(n // 4)]) for n, row in enumerate(pixels)],
    }
    (tmp_path / "a.csv").write_text("\n".join(lines[layout]))
    labels = "emotion" if layout == "FER" else None
    loaded = load_images(tmp_path / "a.csv", labels=labels)
    assert_array_equal(loaded.images, images)
    assert loaded.labels.tolist() == list("000011112222")
