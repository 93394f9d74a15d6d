"""What version 0.1.0 stored still opens.

The archive holds rendered faces, the result that 0.1.0 wrote for them, and the labels.csv that its
gallery saved after one face was moved and one cluster named. Never write it again.
"""

import csv
import json
import shutil
import zipfile
from pathlib import Path

import pytest

from ipursuit import clustering_error
from ipursuit_datasets import fetch, load_images


@pytest.fixture(autouse=True)
def stored(own_folders):
    with zipfile.ZipFile(Path(__file__).with_name("written_by_0.1.0.zip")) as archive:
        archive.extractall()


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text("utf-8").splitlines()))


def column(rows, name):
    return [row[name] for row in rows]


def test_a_result_is_known_as_one_and_its_successor_keeps_its_layout(ipursuit):
    rows, summary = rows_of("result/labels.csv"), json.loads(Path("result/result.json").read_text())
    done = ipursuit("faces", "faces", "--out", "result")
    assert list(done.rows()[0])[:4] == list(rows[0])
    assert column(done.rows(), "item") == column(rows, "item")
    assert clustering_error(column(rows, "cluster"), column(done.rows(), "cluster")) == 0
    assert list(done.summary)[: len(summary)] == list(summary)
    assert done.summary["parameters"].items() >= summary["parameters"].items()
    assert done.summary["format_version"] == 1


def test_a_result_that_was_corrected_is_not_replaced(ipursuit):
    shutil.copy("corrected.csv", "result/labels.csv")
    assert "has been changed" in ipursuit("faces", "faces", "--out", "result", status=2).err
    assert rows_of("result/labels.csv") == rows_of("corrected.csv")


def test_a_result_among_the_images_is_no_input():
    shutil.move("result", "faces/result")
    assert len(load_images("faces").items) == 18


def test_corrections_are_kept_whole(ipursuit):
    rows = rows_of("corrected.csv")
    done = ipursuit("faces", "faces", "--corrections", "corrected.csv")
    assert clustering_error(column(rows, "cluster"), column(done.rows(), "cluster")) == 0
    assert column(done.rows(), "name") == column(rows, "name")


def test_a_labels_csv_gives_true_labels():
    labels = load_images("faces", labels="corrected.csv").labels
    assert labels.tolist() == ["-1"] * 6 + ["anna"] * 6 + ["Zoë"] * 6


@pytest.mark.parametrize(
    ("name", "folder"), [("yale-b", "CroppedYale"), ("hopkins155", "Hopkins155")]
)
def test_the_cache_is_used_without_a_download(real_data, monkeypatch, tmp_path, name, folder):
    monkeypatch.setenv("IPURSUIT_CACHE", str(tmp_path))
    monkeypatch.setattr("ipursuit_datasets.downloads._fetch._install", pytest.fail)
    (tmp_path / folder).symlink_to(real_data / folder)
    assert fetch(name) == tmp_path / folder
