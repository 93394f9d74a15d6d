import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipursuit_apps.console._progress import ProgressLines
from ipursuit_apps.console._terminal import say_table
from ipursuit_apps.console._text import printable
from ipursuit_apps.results._csv import csv_cell
from ipursuit_apps.results._labels import LabelTable, write_labels


@given(st.text(st.characters(max_codepoint=0xFFFF, categories=["Cc", "Cs", "Zl", "Ll"])))
def test_any_name_becomes_one_printable_line(name):
    assert printable(name).isprintable()


def test_printable_keeps_letters_and_spells_out_the_rest():
    assert printable("Zoë 李 \x1b[31m\n\udce9") == "Zoë 李 \\x1b[31m\\n\\xe9"


def test_a_table_shows_markup_as_text(capsys):
    say_table(["[b]name"], [["[/red] :smile: \x1b[2J"]])
    out = capsys.readouterr().out
    assert "[b]name" in out
    assert "[/red] :smile: \\x1b[2J" in out


@pytest.mark.parametrize("start", "=+-@")
def test_a_formula_is_disarmed(start):
    assert csv_cell(f"{start}1+1") == f"'{start}1+1"
    assert csv_cell(f"a{start}1") == f"a{start}1"


@pytest.mark.parametrize("separator", ",;\t\r\n")
def test_no_separator_can_begin_a_formula(separator):
    assert csv_cell(f"a{separator}=1") == f'"a{separator}=1"'


def test_odd_names_survive_in_labels_csv(tmp_path):
    names = ['a,"b"', "line\r\nbreak", "李", " x "]
    write_labels(tmp_path, LabelTable(names, np.arange(4), np.ones(4), np.array(names)))
    with (tmp_path / "labels.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["item"] for row in rows] == [row["truth"] for row in rows] == names


def test_labels_csv_is_right_across_its_blocks(tmp_path):
    rng = np.random.default_rng(0)
    clusters, confidence = rng.integers(-1, 12, 70_000), rng.random(70_000, dtype=np.float32)
    write_labels(tmp_path, LabelTable(None, clusters, confidence, None))
    written = np.loadtxt(tmp_path / "labels.csv", delimiter=",", skiprows=1)
    expected = np.column_stack([np.arange(70_000), clusters, confidence])
    np.testing.assert_allclose(written, expected, rtol=0, atol=5.001e-5)


def test_a_log_gets_the_time_left_but_no_flood(capsys):
    now = 0.0
    progress = ProgressLines(lambda: now)
    progress("Runs", 400, 1000)
    for done in range(401, 1001):
        now = 30 + done / 8
        progress("Runs", done, 1000)
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "Runs: 441/1,000, 70 s left"
    assert 8 <= len(lines) <= 15
