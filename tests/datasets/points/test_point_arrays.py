import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ipursuit_datasets import load_points, make_subspaces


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


@pytest.mark.parametrize(
    ("data", "labels"),
    [
        ("clip_feature", "clip_label"),
        ("resnetFeatures", "trueLabels"),
        ("pie_X", "pie_gnd"),
        ("anything", "y_true"),
        ("gt_features", "truelabel"),
    ],
)
def test_prefixed_names(saved, X, y, data, labels):
    others = {"rotation": np.eye(3), "pred_labels": y[::-1], "label_names": [7, 8, 9]}
    points = load_points(saved(**{data: X.T, labels: y}, **others))
    assert_array_equal(points.X, X)
    assert_array_equal(points.labels.astype(int), y)
    assert points.summary == (
        f"Read 30 points of 8 values from '{data}', with true labels from '{labels}'."
    )
    assert points.notes[-1] == "Not used: 'rotation' (3×3)."


@pytest.mark.parametrize("in_columns", [False, True])
@pytest.mark.parametrize("n_train", [15, 20])
@pytest.mark.parametrize(
    "names",
    [
        "x_train y_train x_test y_test",
        "trainX trainY testX testY",
        "Xtr Ytr Xte Yte",
        "fea_Train gnd_Train fea_Test gnd_Test",
        "train train_labels test test_labels",
        "arr_0 arr_1 arr_2 arr_3",
        "arr_0 arr_2 arr_1 arr_3",
    ],
)
def test_train_and_test_parts_are_joined(tmp_path, X, y, names, n_train, in_columns):
    train, test = (part.T if in_columns else part for part in np.split(X, [n_train]))
    names, path = names.split(), tmp_path / "a.npz"
    np.savez(path, **dict(zip(names, [train, y[:n_train], test, y[n_train:]], strict=True)))
    points = load_points(path)
    assert_array_equal(points.X, X)
    assert_array_equal(points.labels.astype(int), y)
    assert_array_equal(load_points(path, key="test").labels.astype(int), y[n_train:])


def test_one_part_by_its_name_gets_its_own_labels(saved, X, y):
    path = saved(X_train=X[:15], y_train=y[:15], X_test=X[15:], y_test=y[15:])
    points = load_points(path, key="x_test")
    assert_array_equal(points.X, X[15:])
    assert_array_equal(points.labels.astype(int), y[15:])


def test_usps_as_distributed(real_data):
    points = load_points(real_data / "points/usps.h5")
    assert (points.X.shape, len(set(points.labels))) == ((9298, 256), 10)


def test_doubt_names_both_readings_and_each_option_works(saved, X, y, refused):
    path = saved(first=X, second=2 * X)
    refused(load_points, path, r"--key first for 'first' \(30×8\); or --key second")
    assert_array_equal(load_points(path, key="second").X, 2 * X)
    refused(load_points, path, "no array 'third'", key="third")
    refused(load_points, path, "cannot be read as 'stack'", key="first:stack")

    path = saved(X=X, fine_labels=y, coarse_labels=y // 2)
    refused(load_points, path, "--labels (fine|coarse)_labels .*; or --labels")
    assert_array_equal(load_points(path, labels="fine_labels").labels.astype(int), y)

    path = saved(X=X.T, kind=y)
    refused(load_points, path, "--labels kind for 30 points .*; or --key X:rows for 8")
    assert_array_equal(load_points(path, labels="kind").X, X)
    assert_array_equal(load_points(path, key="X:rows").X, X.T)

    path = saved(X=X.T)
    assert "--key X:columns" in load_points(path).notes[0]
    assert_array_equal(load_points(path, key="X:columns").X, X)


def test_one_hot_labels_are_no_data(saved, X, y):
    points = load_points(saved(codes=X, labels=np.eye(3)[y - 1]))
    assert_array_equal(points.X, X)
    assert_array_equal(points.labels.astype(int), y - 1)


@pytest.mark.parametrize("turned", [(), (0,), (0, 1)])
def test_views_are_joined_at_one_scale(saved_by_matlab, cells, X, y, turned):
    views = [X[:, :5], 1000 * X[:, 5:]]
    stored = cells(*(view.T if n in turned else view for n, view in enumerate(views)))
    expected = np.hstack([view / np.linalg.norm(view, axis=1).mean() for view in views])
    path = saved_by_matlab(data=stored, truelabel=cells(y, y))
    points = load_points(path)
    assert_allclose(points.X, expected)
    assert_array_equal(points.labels.astype(int), y)
    assert_array_equal(load_points(path, key="data{2}").X, views[1])
    assert_allclose(load_points(saved_by_matlab(X=stored)).X, expected)


def test_cells_that_are_parts_and_not_views(saved_by_matlab, cells, X, y, refused):
    parts = cells(X[:18].T, X[18:].T)
    assert_array_equal(load_points(saved_by_matlab(X=parts, gnd=y)).X, X)
    path = saved_by_matlab(X=parts)
    refused(load_points, path, "--key X:rows .* --key X:columns")
    assert_array_equal(load_points(path, key="X:columns").X, X)


@pytest.mark.parametrize("name", ["a.npy", "a.txt"])
def test_a_wide_matrix_without_labels(tmp_path, X, refused, name):
    path, save = tmp_path / name, np.save if name == "a.npy" else np.savetxt
    save(path, X.T)
    assert ":columns" in load_points(path).notes[0]
    X = X / np.linalg.norm(X, axis=1, keepdims=True)
    save(path, X.T)
    refused(load_points, path, ":columns for 30 points .*:rows for 8 points")
    assert_allclose(load_points(path, key=":columns").X, X)


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 .5", "Matrix Market"),
        ("a.json", "[[1, 2],\n[3, 4]]", "JSON"),
        ("a.xml", '<?xml version="1.0"?>\n<a>\n1 2\n3 4\n</a>', "XML"),
    ],
)
def test_text_that_is_no_table_is_refused_by_name(tmp_path, refused, name, text, kind):
    (tmp_path / name).write_text(text)
    refused(load_points, tmp_path / name, f"it is {kind}")


@pytest.mark.parametrize("seed", range(3))
def test_groups_show_that_a_matrix_may_be_transposed(saved, refused, seed):
    X, _ = make_subspaces(3, 3, n_features=20, n_per_subspace=40, noise=0.05, random_state=seed)
    refused(load_points, saved(X=5 * X.T), "columns form groups.*:columns for 120 points")
    few, _ = make_subspaces(3, 3, n_features=200, n_per_subspace=10, random_state=seed)
    assert_array_equal(load_points(saved(X=5 * few)).X, 5 * few)


@pytest.mark.parametrize("column", [0, -1])
def test_a_matrix_with_labels_at_its_edge_gets_a_note(saved, X, y, column):
    path = saved(data=np.insert(X, 0 if column == 0 else X.shape[1], y, axis=1))
    assert f"--labels {column}." in load_points(path).notes[0]
    assert_array_equal(load_points(path, labels=column).X, X)


def test_parts_that_are_called_sets_and_labels_that_are_called_a_matrix(saved, X, y):
    parts = {"TrainSet_X": X[:20], "TrainSet_y": y[:20], "TestSet_X": X[20:], "TestSet_y": y[20:]}
    for arrays in (parts, {"featureMat": X.T, "labelMat": (y[:, None] == np.unique(y)).T}):
        points = load_points(saved(**arrays))
        assert_array_equal(points.X, X)
        assert_array_equal(*(np.unique(v, return_inverse=True)[1] for v in (points.labels, y)))


@pytest.mark.parametrize("name", ["a.npy", "a.h5"])
def test_an_array_of_records_is_a_table(tmp_path, X, y, name):
    records = np.rec.fromarrays([*X.T, y.astype("S")], names=[*"abcdefgh", "label"])
    np.save(tmp_path / "a.npy", records)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["table"] = records
    points = load_points(tmp_path / name)
    assert_array_equal(points.X, X)
    assert_array_equal(points.labels.astype(int), y)
