from pathlib import Path
from statistics import fmean

import pytest

from ipursuit_apps.benchmark import _faces as faces
from ipursuit_apps.benchmark import _tables as tables
from ipursuit_apps.benchmark._quoted import quoted_for_motion
from ipursuit_apps.benchmark._trials import Trial
from ipursuit_datasets import load_hopkins155, load_sequences


def figures(done):
    return [row | {"seconds": None} for row in done.rows("results.csv")]


def printed(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_each_method_gets_the_same_sets(ipursuit, photos):
    options = ["--method", "dsc,tsc", "--subjects", "2,4", "--trials", 3]
    done = ipursuit("benchmark", "faces", photos, *options)
    rows = done.rows("results.csv")
    cases = ["2-subjects-1", "2-subjects-2", "2-subjects-3", "4-subjects-1"]
    assert [(row["method"], row["case"], row["n_clusters"]) for row in rows] == [
        (method, case, case[0]) for method in ("dsc", "tsc") for case in cases
    ]
    assert list(done.summary["parameters"]["cases"]) == cases
    mean = fmean(float(row["error_percent"]) for row in rows[4:7])
    assert any(line.startswith(f"tsc 2 3 {mean:.2f}") for line in printed(done.out))
    assert " left" in done.err
    assert "--features pixels" in done.err
    assert "quoted" not in done.out


def test_yale_b_is_shown_beside_the_paper(ipursuit, real_data):
    Path("yale").mkdir()
    for person in sorted((real_data / "CroppedYale").glob("yaleB0[1-5]")):
        Path("yale", person.name).symlink_to(person)
    done = ipursuit("benchmark", "faces", "yale", "--features", "pixels")
    assert any(line.startswith("dsc 5 1") and line.endswith("2.56") for line in printed(done.out))


def test_hopkins155_is_summed_up_by_motions_and_category(real_data, capsys):
    sequences = load_hopkins155(real_data / "Hopkins155")
    trials = [
        Trial("lrr", s.name, len(set(s.labels)), 31.0 * (s.category == "traffic"), 1.0)
        for s in sequences
    ]
    categories = {sequence.name: sequence.category for sequence in sequences}
    tables.say_motion_table(trials, categories, quoted_for_motion(sequences))
    lines = printed(capsys.readouterr().out)
    assert "lrr all 3 35 6.20 0.00 1.00 4.03 / 1.43" in lines
    assert "lrr traffic 2 31 31.00 31.00 1.00" in lines
    assert not quoted_for_motion(load_sequences(real_data / "KT3DMoSeg"))


def test_an_interrupted_benchmark_resumes(ipursuit, photos, monkeypatch):
    command = ["benchmark", "faces", photos, "--subjects", 2, "--method", "tsc"]
    calls = []

    def counting(*arguments, cluster_images=faces.cluster_images):
        calls.append(arguments)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return cluster_images(*arguments)

    monkeypatch.setattr(faces, "cluster_images", counting)
    assert "Kept 4 of 6 runs" in ipursuit(*command, status=130).err
    assert not Path("results").exists()
    assert "Resuming" not in ipursuit(*command, "--dims", 20, "--trials", 1).err
    n_before = len(calls)
    resumed = ipursuit(*command)
    assert len(calls) == n_before + 2
    assert figures(resumed) == figures(ipursuit(*command))


def test_jobs_change_no_figure(ipursuit, sequences):
    command = ["benchmark", "motion", sequences, "--method", "tsc,k-flats"]
    assert figures(ipursuit(*command, "--jobs", 2)) == figures(ipursuit(*command))


@pytest.mark.parametrize(
    ("below", "options", "reason"),
    [("anna", [], "no true labels"), ("", ["--subjects", "5"], "4 people")],
)
def test_a_benchmark_needs_enough_labelled_people(ipursuit, photos, below, options, reason):
    assert reason in ipursuit("benchmark", "faces", photos / below, *options, status=2).err
