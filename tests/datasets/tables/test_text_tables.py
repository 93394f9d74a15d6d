"""The ways in which a table may be saved, tried on both readers."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ipursuit_datasets import load_points, load_tracks
from ipursuit_datasets.tables import _body

HEADER = "track,frame,x,y,truth\n"
BODY = """\
Zoë,0,1204.5,-7.25,café
Zoë,1,1205.75,-6.5,café
b,0,3.125,40,bus
b,1,4.5,41.5,bus
"""
CLEAN = HEADER + BODY


def german(text):
    return text.replace(",", ";").replace(".", ",")


def quoted(text, delimiter):
    lines = (line.split(delimiter) for line in text.splitlines())
    return "\n".join(",".join(f'"{cell}"' for cell in cells) for cells in lines)


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    **{name: CLEAN.encode(name) for name in ("utf-32", "cp1252")},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "end-of-file mark": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned": CLEAN.replace(",", "   ").replace("\nb", "\n  b"),
    "spaces round cells": CLEAN.replace(",", " , "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": german(CLEAN),
    "decimal commas and tabs": german(CLEAN).replace(";", "\t"),
    "decimal commas and spaces": german(CLEAN).replace(";", " "),
    "decimal commas in quotes": quoted(german(CLEAN), ";"),
    "thousands points": german(CLEAN).replace(";120", ";1.20"),
    "thousands spaces": german(CLEAN).replace(";120", ";1\u202f20"),
    "thousands commas": re.sub(r"1(20[\d.]+)", r'"1,\1"', CLEAN),
    "a separate accent": CLEAN.replace("ë", "e\u0308", 1).replace("é", "e\u0301", 1),
    "minus signs": CLEAN.replace("-", "−"),
    "exponents": CLEAN.replace("1204.5", "1.2045D+03").replace("3.125", "+3125E-3"),
    "empty rows": "\n,,,,\n" + CLEAN.replace("\n", "\n \n,,,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "separator hint": "sep=;\n" + german(CLEAN),
    "title": "Run 3, 2024\nVersion,1.5\n\n" + CLEAN,
    "padded title": "Run 3,,,,\n" + CLEAN,
    "title as wide as the table": "My first run of March\n" + CLEAN.replace(",", " "),
    "units": HEADER + ",-,px,px,\n" + BODY,
    "comments": "# made 1, 2, 3\n" + CLEAN.replace("\nb,0", "\n# 2 is next, 3, 4\nb,0"),
    "commented header": "# " + CLEAN,
    "commented header and spaces": "# " + CLEAN.replace(",", " "),
    "header again": CLEAN.replace("\nb,0", f"\n\ufeff{HEADER}b,0"),
    "footer": CLEAN + "\nExported on Monday\n",
    "mean": CLEAN + "Mean,0.5,604.5,16.9,\n",
    "total": CLEAN + "Total,2,2417.875,67.75,\n",
    "header in capitals": "Track_ID,FRAME,X (px),Y [px],Truth\n" + BODY,
    "row numbers": f",{HEADER}" + "".join(f"{i},{r}\n" for i, r in enumerate(BODY.split())),
    "row names of R": HEADER + "".join(f'"{i + 1}",{r}\n' for i, r in enumerate(BODY.split())),
    "ids": f"id,{HEADER}" + "".join(f"{7 * i},{r}\n" for i, r in enumerate(BODY.split())),
}


@pytest.fixture
def write(tmp_path):
    def written(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return written


@pytest.mark.parametrize("way", SAVED)
def test_tracks_however_saved(write, way):
    sequence = load_tracks(write(SAVED[way]))
    assert sequence.tracks.tolist() == [
        [[1204.5, -7.25], [1205.75, -6.5]],
        [[3.125, 40], [4.5, 41.5]],
    ]
    assert (sequence.items, sequence.labels.tolist()) == (["Zoë", "b"], ["café", "bus"])


@pytest.mark.parametrize("way", SAVED)
def test_points_however_saved(write, way):
    points = load_points(write(SAVED[way]))
    expected = [[0, 1204.5, -7.25], [1, 1205.75, -6.5], [0, 3.125, 40], [1, 4.5, 41.5]]
    assert points.X.tolist() == expected
    assert points.labels.tolist() == ["café", "café", "bus", "bus"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Москва", "красный автобус"]),
        ("cp932", ["東京のバス", "あかいくるま"]),
        ("gb18030", ["北京大学", "红色的汽车"]),
        ("cp949", ["서울 버스", "빨간 자동차"]),
    ],
)
def test_other_code_pages(write, encoding, names):
    points = load_points(write("a,b,label\n1,2,{}\n3,4,{}".format(*names).encode(encoding)))
    assert points.labels.tolist() == names
    assert encoding in points.notes[0]


def test_a_stray_byte_spoils_nothing_else(write):
    content = "a,b,label\n1,2,Žofie\n3,4,ﬁn éàü\n5,6,".encode() + b"\xe9"
    assert load_points(write(content)).labels.tolist() == ["Žofie", "ﬁn éàü", "é"]


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2\n3,4.25",
        "Clip 12 at 25 fps\na\tb\n1,5\t2\n3\t4,25",
        "Experiment 3, run 2\n1.5 2\n3 4.25",
        "1.5,2,no\n3,4.25,yes",
        "Title\n1.5 2\n3 4.25",
        "1,5;2\n3;4,25",
        "1,500\t2,000\n3,000\t4,250",
        "0,1\n1.5,2.0\n3.0,4.25",
        ",0,1\n0,1.5,2\n1,3,4.25",
        "a.png,1.5,2\nb.png,3,4.25",
        "#1,1.5,2\n#2,3,4.25",
        "sample_id,a,b\n17,1.5,2\n4,3,4.25",
        "a,b\n1.5,2,first\n3,4.25,second",
        "row,index\n1.5,2\n3,4.25",
        "name,400,410\nx,1.5,2\ny,3,4.25",
        "No.,a,b\n17,1.5,2\n4,3,4.25",
        "a,b,Cluster\n1.5,2,0\n3,4.25,1",
        "sample,group\n1.500,2.000\n3.000,4.250",
        "a,b,notes\n1.5,2,\n3,4.25,",
        "2 2\ncat 1.5 2\ndog 3 4.25",
    ],
)
def test_headers_and_ids_are_not_points(write, text):
    points = load_points(write(text))
    assert points.X.tolist() == [[1.5, 2], [3, 4.25]]
    assert points.labels is None


def test_unnamed_row_numbers_are_left_out_with_a_note(write):
    points = load_points(write("".join(f"{row + 1},{row}.5,7\n" for row in range(5))))
    assert points.X.shape == (5, 2)
    assert points.notes == ["Left out column 0 (row numbers)."]


def test_commas_that_could_be_either(write):
    assert load_points(write("1,5 200,5\n2,5 100,5")).X.tolist() == [[1.5, 200.5], [2.5, 100.5]]
    assert load_points(write("10,200\n30,400")).X.tolist() == [[10, 200], [30, 400]]


@pytest.mark.parametrize("column", ["kind", "KIND", "1", -2])
def test_the_label_column_is_no_coordinate(write, refused, column):
    path = write("a,Kind,b\n1,7.0,2\n3,8,4")
    points = load_points(path, label_column=column)
    assert (points.X.tolist(), points.labels.tolist()) == ([[1, 2], [3, 4]], ["7", "8"])
    refused(load_points, path, "no column 'sort'. Give one of 'a', 'Kind'", label_column="sort")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,2\n3,\n5,6", "line 3: column 'b' has no value"),
        ("a,b\n1,2\nNaN,NaN\n5,6", "line 3: column 'a' has no value"),
        ("1,2\n#NUM!,#NUM!\n3,4", "line 2: '#NUM!' in column 0 is not a number"),
        ("(1.5),(2)\n1,2\n3,4", "line 1: .* is not a number"),
        ("a,b\n1,inf\n3,4", "line 2: column 'b' is infinite"),
        ("1.5,oops\n3,4\n5,6", "line 1: 'oops' in column 1 is not a number"),
        ("#DIV/0!,2.5\n3,4\n5,6", "line 1: '#DIV/0!' in column 0 is not a number"),
        ("a,b\n1,2\n3,4\n5,1_0", "line 4: '1_0' in column 'b' is not a number"),
        ("a,b\n1,2\n3,4\nSecond part\n5,6", "line 4: 'Second part' is not a row of numbers"),
        ("a,b\n1,2\n3,4\n1,2,5", "line 4 has 3 cells"),
        ("a;b\n0,5;2\n0.5;4", "line 3: '0.5' .* Use one mark throughout"),
        ("a;b\n1.234;2\n987;4", "line 2: in '1.234', .* may be a decimal mark or group thousands"),
        ('a,b\n"1,234",2\n"2,345",4', "may be a decimal mark or group thousands"),
        ('a,b,c\n1,2,x\n3,4,"y\n5,6,z\n7,8,z\n', "line 3: a quote is never closed"),
        ('a,b,c\n1,2,x\n3,4,"y\n5,6,z', "line 3: a quote is never closed"),
        ("a,b,label\n1,2,x\n3,4,", "line 3: column 'label' is empty"),
        ("[0.5, 1.5, 2.5]\n[1.5, 2.5, 3.5]", r"line 1: '\[0.5' in column 0 is not a number"),
        ("1 2 3;\n4 5 6;", "line 1: '3;' in column 2 is not a number"),
        ("a,b,c\n1,2,3.5 mm\n4,5,6.5 mm", "line 2: '3.5 mm' in column 'c' is not a number"),
        ("a,b,c\n1,2,3.5%\n4,5,6.5%", "line 2: '3.5%' in column 'c' is not a number"),
        ("a,b\n", "no rows of numbers"),
        ("", "empty"),
        (b"PK\x03\x04 an archive", "it is a zip archive"),
        (bytes(range(256)), "neither a text table"),
    ],
)
def test_what_is_unclear_is_refused(write, refused, content, cause):
    refused(load_points, write(content), cause)


@pytest.mark.parametrize("delimiter", [",", " ", "\t", ";"])
def test_numpy_tables_come_back_exactly(tmp_path, delimiter):
    X = np.random.default_rng(0).normal(size=(300, 5)) * [1e-9, 1, 1e3, 1e6, 1e20]
    np.savetxt(tmp_path / "a.txt", X, delimiter=delimiter, header="Five numbers a row")
    assert_array_equal(load_points(tmp_path / "a.txt").X, X)


def test_whole_numbers_beside_fractions(write):
    X = np.random.default_rng(0).uniform(1, 9, (12, 3)).round(3)

    def load(last, header=""):
        rows = (f"{a:.3f},{b:.3f},{c:.3f}{end}\n" for (a, b, c), end in zip(X, last, strict=True))
        return load_points(write(header + "".join(rows)))

    assert load([""] * 12).notes == []
    assert_array_equal(load([""] * 12, header="400,410,425\n").X, X)
    assert_array_equal(load([f",{100 + 7 * row}" for row in range(12)]).X, X)
    doubtful = load([",0", ",1"] * 6)
    assert doubtful.X.shape == (12, 4)
    assert "column 3 could be labels" in doubtful.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("aside", ["", "\n", "# 1,2,3\n", "0,1,label\n"])
def test_a_long_table_may_turn_untidy_anywhere(write, refused, monkeypatch, aside, encoding):
    monkeypatch.setattr(_body, "_BLOCK_CHARACTERS", 50)
    rows = [f"{row}.5,-{row}e-1,é{row % 3}\n" for row in range(40)]
    text = "".join(["Title\n0,1,label\n", *rows[:25], aside, *rows[25:]])
    points = load_points(write(text.encode(encoding)))
    assert points.X.tolist() == [[row + 0.5, -row / 10] for row in range(40)]
    assert points.labels.tolist() == [f"é{row % 3}" for row in range(40)]
    for row, line in ((12, 15), (37, 40 + bool(aside))):
        spoilt = text.replace(f"-{row}e-1", "1e999").encode(encoding)
        refused(load_points, write(spoilt), f"line {line}: column '1' is infinite")


@pytest.mark.parametrize("delimiter", "\t;|,")
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("name", ["sample {}", "{} 2024 run", "dose {}.5 mg", "a" + " b" * 3])
def test_spaces_inside_cells_separate_nothing(write, X, name, header, delimiter):
    lines = [[name.format(n), *map(str, row[:3]), f"group {n % 2}"] for n, row in enumerate(X)]
    lines = [["its name", "a 1", "a 2", "a 3", "true class"]] * header + lines
    points = load_points(write("\n".join(map(delimiter.join, lines))), labels=-1)
    assert_array_equal(points.X, X[:, :3])
    assert points.labels.tolist() == ["group 0", "group 1"] * 15


def test_spaces_and_tabs_may_both_separate(write):
    assert load_points(write("1.5 2\t3\n4 5.5\t6")).X.tolist() == [[1.5, 2, 3], [4, 5.5, 6]]


LISTS = {
    "Python": lambda row: str(row.tolist()),
    "tuple": lambda row: str(tuple(row.tolist())),
    "NumPy": lambda row: np.array2string(row, max_line_width=30),
    "NumPy's repr": lambda row: repr(row.astype(np.float32)),
    "NumPy's scalars": lambda row: str(list(row)),
    "nested": lambda row: f"tensor([{row.tolist()}], device='cuda:0')",
    "PostgreSQL": lambda row: "{" + ",".join(map(str, row)) + "}",
    "spaces": lambda row: " ".join(map(str, row)),
    "commas": lambda row: ",".join(map(str, row)),
    "semicolons": lambda row: ";".join(map(str, row)),
}


@pytest.mark.parametrize("delimiter", ",\t")
@pytest.mark.parametrize("way", LISTS)
def test_a_list_in_a_cell(write, X, y, way, delimiter):
    frame = pd.DataFrame({"file": "a b.jpg", "vec": list(map(LISTS[way], X)), "label": y})
    for columns in (["file", "vec", "label"], ["vec", "file"], ["vec", "label"]):
        points = load_points(write(frame[columns].to_csv(sep=delimiter, index=False)))
        assert_array_equal(points.X, X)
        assert (points.labels is None) == ("label" not in columns)


def test_lists_that_leave_doubt(write, X, refused):
    frame = pd.DataFrame({"box": [[1, 2, 3, 4]] * 30, "face": X.tolist(), "score": X[:, 0]})
    path = write(frame.to_csv())
    refused(load_points, path, "--key box .*; or --key face")
    points = load_points(path, key="face")
    assert_array_equal(points.X, X)
    assert "column 'box' (a list), column 'score' (beside the list)" in points.notes[0]
    refused(load_points, write('a,v\nx,"[1, 2, 3]"\ny,"[1, 2]"'), "line 3: .* lists 2 numbers")
    refused(load_points, write("a,v\nx,[1. 2. ... 3.]\ny,[1. 2. ... 3.]"), "line 2: .* shortened")
