import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from ipursuit_datasets import DataError, load_images, load_points, load_tracks


def lines(template, header=None):
    def save(path, y):
        body = [template.format(n=n, m=n + 1, y=label) for n, label in enumerate(y)]
        path.write_text("\n".join([header] * bool(header) + body) + "\n")

    return save


FILES = {
    "bare.txt": lines("{y}"),
    "header.csv": lines("{y}", "species"),
    "comment.txt": lines("{y}", "# The labels"),
    "names.txt": lines("Anna Smith {y}th"),
    "with_files.csv": lines("{y},images/{n}.png"),
    "with_spaces.txt": lines("{n}.png {y}"),
    "named.tsv": lines("{m}\ttrain\t{y}", "id\tsplit\tclass"),
    "pandas.csv": lambda path, y: pd.Series(y).to_csv(path),
    "pandas_bare.csv": lambda path, y: pd.Series(y).to_csv(path, index=False),
    "shuffled.csv": lambda path, y: (
        pd.Series(y, name="kind").sample(frac=1, random_state=0).to_csv(path)
    ),
    "one_line.txt": lambda path, y: np.savetxt(path, y[None]),
    "floats.txt": np.savetxt,
    "a.npy": np.save,
    "b.npz": lambda path, y: np.savez(path, gnd=y, weights=y / 7),
    "a.mat": lambda path, y: savemat(path, {"anything": y}),
    "a.xlsx": lambda path, y: pd.Series(y, name="kind").to_excel(path),
    "a.parquet": lambda path, y: pd.DataFrame({"kind": y}).to_parquet(path),
}


@pytest.mark.parametrize("name", FILES)
def test_labels_in_their_own_file(tmp_path, X, y, name):
    np.savetxt(tmp_path / "points.csv", X, delimiter=",")
    FILES[name](tmp_path / name, y)
    points = load_points(tmp_path / "points.csv", labels=tmp_path / name)
    assert_array_equal(np.unique(points.labels, return_inverse=True)[1], y - 1)
    assert name in points.summary
    FILES[name](tmp_path / name, y[:-2])
    with pytest.raises(DataError, match=f"{name}: "):
        load_points(tmp_path / "points.csv", labels=tmp_path / name)


def test_labels_follow_the_names_and_not_the_order(tmp_path, X, y):
    names = [f"shot {7 * n}" for n in range(30)]
    pd.DataFrame(X, index=names).add_prefix("f").to_csv(tmp_path / "a.csv")
    pd.DataFrame({"name": names, "kind": y})[::-1].to_csv(tmp_path / "b.csv")
    points = load_points(tmp_path / "a.csv", labels=tmp_path / "b.csv")
    assert_array_equal(points.labels.astype(int), y)

    (tmp_path / "a.csv").write_text("track,frame,x,y\n7,0,1,2\n7,1,1,3\n5,0,4,4\n5,1,4,5")
    (tmp_path / "b.csv").write_text("track,motion\n5,bus\n7,car\n9,car")
    assert load_tracks(tmp_path / "a.csv", labels=tmp_path / "b.csv").labels.tolist() == [
        "car",
        "bus",
    ]


@pytest.mark.parametrize("spelling", ["{}", "C:\\data\\photos\\{}", "./{}"])
def test_image_files_are_found_by_the_end_of_their_path(photos, faces, tmp_path, spelling):
    listed = [f"{spelling.format(item)},{n % 5}" for n, item in enumerate(faces.items)]
    (tmp_path / "b.csv").write_text("\n".join(listed[:0:-1]))
    loaded = load_images(photos, labels=tmp_path / "b.csv")
    assert loaded.labels.tolist() == ["", *(str(n % 5) for n in range(1, 12))]


def test_two_columns_of_labels_leave_doubt(tmp_path, X, y):
    np.save(tmp_path / "a.npy", X)
    pd.DataFrame({"coarse": y // 2, "fine": y}).to_csv(tmp_path / "b.csv")
    with pytest.raises(DataError, match=r"b.csv:coarse for .*; or --labels .*b.csv:fine"):
        load_points(tmp_path / "a.npy", labels=tmp_path / "b.csv")
    points = load_points(tmp_path / "a.npy", labels=f"{tmp_path}/b.csv:fine")
    assert_array_equal(points.labels.astype(int), y)


def test_slips_of_spelling_make_no_groups(tmp_path):
    spellings = ["cat", "cat", "Cat", "cat.", "ｃａｔ", "1.5", "15"]
    (tmp_path / "a.csv").write_text(
        "track,frame,x,y,label\n"
        + "".join(f"t{n},{f},1,2,{s}\n" for n, s in enumerate(spellings) for f in (0, 1)),
        "utf-8",
    )
    np.savez(tmp_path / "a.npz", X=np.ones((7, 2)), labels=spellings)
    for loaded in (load_tracks(tmp_path / "a.csv"), load_points(tmp_path / "a.npz")):
        assert loaded.labels.tolist() == ["cat"] * 5 + ["1.5", "15"]
        assert "count as one: 'cat' and 'Cat' and 'cat.' and 'ｃａｔ'" in loaded.notes[-1]


def test_an_alphabet_keeps_its_cases(tmp_path):
    letters = list("abcdefghijABCDEFGHIJ")
    np.savez(tmp_path / "a.npz", X=np.ones((20, 2)), labels=letters)
    points = load_points(tmp_path / "a.npz")
    assert points.labels.tolist() == letters
    assert "differ only in case" in points.notes[0]


def test_a_title_above_the_labels_and_a_file_without_any(tmp_path, X, y, refused):
    np.save(tmp_path / "a.npy", X)
    path, rows = tmp_path / "labels.csv", [f"{n},{label}" for n, label in enumerate(y)]
    path.write_text("\n".join(["Second survey,", ",", "id,label", *rows]))
    assert load_points(tmp_path / "a.npy", labels=path).labels.tolist() == list(map(str, y))
    for header, ending in (("id,label", ","), ("id", "")):
        path.write_text("\n".join([header, *(f"{n}{ending}" for n in range(30))]))
        with pytest.raises(DataError, match="holds no labels"):
            load_points(tmp_path / "a.npy", labels=path)


def test_a_label_that_looks_like_no_value_gets_a_note(tmp_path):
    (tmp_path / "a.csv").write_text("a,b,label\n1,2,EU\n3,4,NA\n5,6,EU")
    points = load_points(tmp_path / "a.csv")
    assert points.labels.tolist() == ["EU", "NA", "EU"]
    assert points.notes == ["These look like no value, but each counts as a true group: 'NA'."]
