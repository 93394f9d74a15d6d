"""What version 0.1.0 stored still opens, and can be replaced.

released-0.1.0.zip holds synthetic faces, the `result` of that version's `ipursuit faces photos`,
and the `corrected.csv` that its gallery gave after one move and one new name.
"""

import csv
import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def released(own_folders):
    shutil.unpack_archive(Path(__file__).with_name("released-0.1.0.zip"), ".")


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_its_result_is_replaced_by_one_with_the_same_columns_first(ipursuit):
    before = rows_of("result/labels.csv")
    after = ipursuit("faces", "photos", "--out", "result").rows()
    assert list(after[0]) == [*before[0], "reason"]
    assert [row["item"] for row in after] == [row["item"] for row in before]
    assert after[16]["cluster"] == before[16]["cluster"] == "-1"


def test_its_result_is_kept_while_it_holds_corrections(ipursuit):
    shutil.copyfile("corrected.csv", "result/labels.csv")
    assert "has been changed" in ipursuit("faces", "photos", "--out", "result", status=2).err
    assert Path("result/labels.csv").read_bytes() == Path("corrected.csv").read_bytes()
    Path("result/labels.csv").rename("kept.csv")
    ipursuit("faces", "photos", "--out", "result")


def test_its_result_is_no_part_of_a_source_above_it(ipursuit):
    Path("result").rename("photos/result")
    assert ipursuit("faces", "photos").summary["n_items"] == 25
