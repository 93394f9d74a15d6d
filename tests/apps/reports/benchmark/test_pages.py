import numpy as np
import pytest
from playwright.sync_api import expect

from ipursuit_apps.benchmark._quoted import Quoted
from ipursuit_apps.benchmark._trials import Trial
from ipursuit_apps.reports.benchmark._faces import FacesBenchmark, write_faces_benchmark
from ipursuit_apps.reports.benchmark._motion import (
    MotionBenchmark,
    error_histogram,
    write_motion_benchmark,
)
from ipursuit_apps.reports.common._content import Clustering
from ipursuit_datasets import TrackSet


@pytest.fixture(scope="module")
def motion_index(tmp_path_factory, run):
    rng = np.random.default_rng(0)
    labels = np.array([0, 0, 1, 1])
    errors = {"cars10": 0.0, "../<cars2>": 10.0, "arm": 2.0}
    sequences = [
        TrackSet(name, rng.random((4, 3, 2)), [*"abcd"], labels.astype(str), kind)
        for name, kind in zip(errors, ["traffic", "traffic", "articulated"], strict=True)
    ]
    trials = [
        Trial(method, name, 2, factor * error, 0.1)
        for method, factor in {"fused": 1, "tsc": 3}.items()
        for name, error in errors.items()
    ]
    clusterings = {
        (trial.method, trial.case): Clustering(labels, np.ones(4), trial.error_percent)
        for trial in trials
    }
    quoted = [Quoted("SSC", 2, 1.52, 0.0), Quoted("LRR", 3, 4.03)]
    folder = tmp_path_factory.mktemp("motion")
    (folder / "results.csv").touch()
    write_motion_benchmark(folder, MotionBenchmark(run, trials, sequences, clusterings, quoted))
    return folder / "index.html"


@pytest.fixture(scope="module")
def faces_index(tmp_path_factory, run):
    trials = [Trial("dsc", "", *figures, 0.1) for figures in [(5, 1), (5, 0), (5, 8), (10, 2)]]
    quoted = [Quoted("DSC", 5, 2.56), Quoted("DSC", 38, 8.84)]
    folder = tmp_path_factory.mktemp("faces")
    (folder / "results.csv").touch()
    write_faces_benchmark(folder, FacesBenchmark(run, trials, quoted))
    return folder / "index.html"


def table(page, section):
    rows = page.locator(f"{section} tbody tr").all_inner_texts()
    return [" ".join(row.split()) for row in rows]


def test_faces_means_stand_beside_the_quoted_ones(visit, faces_index):
    page = visit(faces_index)
    assert table(page, "#means") == ["dsc 3.00 2.00", "DSC quoted 2.56 –"]
    assert table(page, "#runs")[0] == "dsc 5 3 3.00 1.00 8.00 0.10 s"


def test_motion_means_stand_beside_the_quoted_ones(visit, motion_index):
    page = visit(motion_index)
    assert table(page, "#means") == ["fused 4.00 2.00", "tsc 12.00 6.00", "SSC quoted 1.52 0.00"]
    assert table(page, "#categories")[:2] == ["Traffic 2 sequences", "fused 5.00 5.00"]


def test_sequences_sort_filter_and_open_their_players(visit, motion_index):
    page = visit(motion_index)
    names = page.locator("#sortable tbody th:visible")
    page.get_by_role("button", name="Error of fused").click()
    expect(names).to_have_text(["../<cars2>", "arm", "cars10"])
    page.keyboard.press("Enter")
    expect(names).to_have_text(["cars10", "arm", "../<cars2>"])
    page.fill("#search", "Traffic")
    expect(names).to_have_text(["cars10", "../<cars2>"])
    page.get_by_role("link", name="30.00").click()
    expect(page.locator("h1")).to_have_text("../<cars2>")
    expect(page.locator("#play")).to_be_enabled()
    expect(page.locator("#method")).to_have_value("tsc")
    page.get_by_role("link", name="All sequences").click()
    expect(page.locator("#sortable")).to_be_visible()


def test_an_error_of_zero_has_its_own_range():
    counts = error_histogram([0, 0, 0.1, 1, 20, 20.1])
    assert counts == {"0": 2, "0–1": 2, "1–2": 0, "2–5": 0, "5–10": 0, "10–20": 1, "> 20": 1}


def test_phone_and_dark_mode(suits_a_dark_phone, faces_index, motion_index):
    suits_a_dark_phone(faces_index)
    suits_a_dark_phone(motion_index)
