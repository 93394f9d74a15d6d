"""Format version 1 of the result files. Users' scripts read these, so a change needs version 2."""

import json
import re
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ipursuit import clustering_error
from ipursuit_apps.benchmark._trials import Trial, write_trials
from ipursuit_apps.results._labels import LabelTable, write_labels
from ipursuit_apps.results._summary import Summary, write_summary
from ipursuit_datasets import Skipped

FIELDS = [
    *("format_version", "version", "method", "parameters", "seed", "n_items", "n_clusters"),
    *("seconds", "error_percent", "skipped", "pairwise_f", "bcubed_f"),
]
FIGURES = {
    "faces": {"contact_sheet.png", "affinity.png", "confusion.png"},
    "motion": {"motions.png", "truth.png", "trajectories.png"},
    "cluster": {"points.png", "spectra.png", "separation.png", "angles.png", "confusion.png"},
    "benchmark faces": {"error_by_subjects.png"},
    "benchmark motion": {"error_distribution.png"},
}


def test_labels_csv_byte_for_byte():
    items, truth = ["a/1.png", "Zoë, 2.png", "=3"], np.array(["a", "-1", 'say "b"'])
    write_labels(Path(), LabelTable(items, np.array([0, 10, -1]), np.array([1, 2 / 3, 0]), truth))
    assert Path("labels.csv").read_bytes() == (
        b"item,cluster,confidence,truth\n"
        b"a/1.png,0,1.0000,a\n"
        b'"Zo\xc3\xab, 2.png",10,0.6667,-1\n'
        b'\'=3,-1,0.0000,"say ""b"""\n'
    )


def test_labels_csv_without_names_or_truth():
    write_labels(Path(), LabelTable(None, np.array([1, 0]), np.array([0.5, 0.25]), None))
    assert Path("labels.csv").read_bytes() == b"item,cluster,confidence\n0,1,0.5000\n1,0,0.2500\n"


def test_further_columns_follow_the_released_ones_in_every_row():
    clusters, boxes = np.array([0, -1]), {"left": ["3", "4"]}
    table = LabelTable(["a", "c"], clusters, np.array([1, 0]), None, {1: "odd, too"}, boxes)
    write_labels(Path(), table.with_unreadable([Skipped("b", "damaged", position=1)]))
    assert Path("labels.csv").read_text().splitlines() == [
        "item,cluster,confidence,reason,left",
        "a,0,1.0000,,3",
        "b,-1,0.0000,damaged,",
        'c,-1,0.0000,"odd, too",4',
    ]


def test_results_csv_byte_for_byte():
    write_trials(Path(), [Trial("dsc", "+cars,1", 2, 100 / 3, 0.5)])
    assert Path("results.csv").read_bytes() == (
        b'method,case,n_clusters,error_percent,seconds\ndsc,"\'+cars,1",2,33.3333,0.5000\n'
    )


def test_result_json():
    skipped = [Skipped("a.png", "blank", position=1, label="a")]
    write_summary(Path(), Summary("dsc", {"clusters": "auto"}, 7, 3, 2, 0.25, None, skipped))
    assert json.loads(Path("result.json").read_bytes()) == {
        "format_version": 1,
        "version": version("ipursuit"),
        "method": "dsc",
        "parameters": {"clusters": "auto"},
        "seed": 7,
        "n_items": 3,
        "n_clusters": 2,
        "seconds": 0.25,
        "error_percent": None,
        "skipped": [{"item": "a.png", "reason": "blank"}],
        "pairwise_f": None,
        "bcubed_f": None,
    }


@pytest.mark.parametrize("command", FIGURES)
def test_each_command_writes_the_result_folder(ipursuit, photos, sequences, table, command):
    arguments = {
        "faces": [photos],
        "motion": [sequences / "first"],
        "cluster": [table, "--labels", "kind"],
        "benchmark faces": [photos],
        "benchmark motion": [sequences],
    }
    done = ipursuit(*command.split(), *arguments[command])
    assert done.folder.parent == Path("results")
    assert list(done.summary)[: len(FIELDS)] == FIELDS
    assert {path.name for path in done.folder.glob("*.png")} >= FIGURES[command]
    for name in FIGURES[command]:
        assert np.asarray(Image.open(done.folder / name).convert("L")).std() > 5
    (written,) = done.folder.glob("*.csv")
    header, *rows = written.read_text().splitlines()
    if command.startswith("benchmark"):
        assert written.name == "results.csv"
        assert header == "method,case,n_clusters,error_percent,seconds"
        assert all(re.fullmatch(r"(dsc|fused),[\w-]+,\d,[\d.]+,[\d.]+", row) for row in rows)
        error = np.mean([float(row["error_percent"]) for row in done.rows("results.csv")])
    else:
        assert (written.name, header) == ("labels.csv", "item,cluster,confidence,truth")
        assert len(rows) == done.summary["n_items"]
        assert all(re.fullmatch(r"[^,]+,(-1|\d+),(0\.\d{4}|1\.0000),[^,]+", row) for row in rows)
        clusters, truth = zip(*((int(r["cluster"]), r["truth"]) for r in done.rows()), strict=True)
        error = 100 * clustering_error(truth, clusters)
    assert done.summary["error_percent"] == pytest.approx(error, abs=1e-3)
    assert error < 5
