"""Workbooks, Parquet, ARFF and pandas' HDF5."""

import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ipursuit_datasets import load_points

SAVERS = {
    "xlsx": pd.DataFrame.to_excel,
    "parquet": pd.DataFrame.to_parquet,
    "csv.gz": pd.DataFrame.to_csv,
    "csv.xz": pd.DataFrame.to_csv,
    "h5": lambda frame, path: frame.to_hdf(path, key="frame"),
    "hdf": lambda frame, path: frame.to_hdf(path, key="frame", format="table"),
}


@pytest.fixture
def frame(X, y):
    return pd.DataFrame(X, index=np.arange(30) * 7).add_prefix("f").assign(label=y)


@pytest.mark.parametrize("suffix", SAVERS)
def test_what_pandas_saves(tmp_path, frame, X, y, refused, suffix):
    path = tmp_path / f"a.{suffix}"
    SAVERS[suffix](frame, path)
    points = load_points(path)
    assert_array_equal(points.X, X)
    assert_array_equal(points.labels.astype(int), y)
    path.write_bytes(path.read_bytes()[:-200])
    refused(load_points, path, "damaged or cut off")
    frame.iloc[3, 2] = np.nan
    path.unlink()
    SAVERS[suffix](frame, path)
    refused(load_points, path, "column 'f2' has no value")


def test_the_sheets_of_a_workbook(tmp_path, frame, X, y, refused):
    def save(**sheets):
        with pd.ExcelWriter(tmp_path / "a.xlsx") as writer:
            for name, sheet in sheets.items():
                sheet.to_excel(writer, sheet_name=name, index=False, startrow=2, startcol=1)
        return tmp_path / "a.xlsx"

    remarks = pd.DataFrame({"About": ["Made in", "Version"], "": [2024, 2]})
    points = load_points(save(About=remarks, Run=frame))
    assert_array_equal(points.X, X)
    assert "sheet 'Run'" in points.summary
    assert "not read: 'About'" in points.notes[-1]
    path = save(May=frame, June=2 * frame)
    refused(load_points, path, "--key May for sheet 'May'; or --key June")
    assert_array_equal(load_points(path, key="june").X, 2 * X)
    path = save(Run=frame.drop(columns="label"), Kinds=pd.DataFrame({"kind": y}))
    assert_array_equal(load_points(path, labels=f"{path}:Kinds").labels.astype(int), y)


def test_parquet_with_lists_and_other_types(tmp_path, X, y, refused):
    columns = {"embedding": list(X.astype(np.float32)), "label": pd.Categorical(y), "raw": b"\xff"}
    frame = pd.DataFrame(columns).assign(when=pd.Timestamp(2024, 1, 1), tags=[["a"]] * 30)
    frame.to_parquet(tmp_path / "a.parquet", row_group_size=7)
    points = load_points(tmp_path / "a.parquet")
    assert_array_equal(points.X, X.astype(np.float32))
    assert_array_equal(points.labels.astype(int), y)
    pd.DataFrame({"embedding": [[1.0, 2], [3.0]], "a": [1.5, 2]}).to_parquet(tmp_path / "a.parquet")
    assert "Left out column 'embedding'" in load_points(tmp_path / "a.parquet").notes[0]


@pytest.mark.parametrize(
    ("suffix", "module"), [("xlsx", "python_calamine"), ("parquet", "pyarrow.parquet")]
)
def test_without_the_extra(tmp_path, frame, monkeypatch, refused, suffix, module):
    SAVERS[suffix](frame, tmp_path / f"a.{suffix}")
    monkeypatch.setitem(sys.modules, module, None)
    refused(load_points, tmp_path / f"a.{suffix}", r"pip install .*\[tables\]")


ARFF = """% Made 1, 2, 3
@RELATION 'a test'

@ATTRIBUTE 'its name' STRING
@ATTRIBUTE "a 1"\tREAL
@attribute b numeric
@attribute species{'big cat', dog}
@DATA
'Smith, \\'J\\'', 1.5, 2, dog % A remark
% 1, 2, 3, 4
x,-3,4e1,'big cat', {5}
{0 y, 2 7}
"""


def test_arff(tmp_path, refused):
    path = tmp_path / "a.arff"
    path.write_text(ARFF, newline="\r\n")
    points = load_points(path)
    assert points.X.tolist() == [[1.5, 2], [-3, 40], [0, 7]]
    assert points.labels.tolist() == ["dog", "big cat", "big cat"]
    for line, cause in {
        "z,?,1,dog": "line 13: column 'a 1' has no value",
        "z,1,dog": "line 13 has 3 values, not 4",
        "{9 1}": "line 13 is not pairs",
    }.items():
        path.write_text(ARFF + line)
        refused(load_points, path, cause)


def test_a_named_index_in_parquet_is_no_coordinate(tmp_path, X):
    index = pd.Index(np.arange(30) ** 2 % 31, name="key")
    pd.DataFrame(X, index, list("abcdefgh")).to_parquet(tmp_path / "a.parquet")
    assert_array_equal(load_points(tmp_path / "a.parquet").X, X)
