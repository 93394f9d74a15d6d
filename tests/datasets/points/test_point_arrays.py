import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ipursuit_datasets import load_points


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
