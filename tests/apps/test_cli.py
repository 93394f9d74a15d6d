"""Usage, exit statuses and the ways in which a command can end."""

import resource
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import ipursuit_datasets
from ipursuit_apps.console import _errors
from ipursuit_apps.runs import _cluster as points


def test_help_and_refusals_import_nothing_heavy():
    script = """
import sys
from ipursuit_apps.cli import run
for line in ["--help", "--version", "faces -h", "benchmark motion --help", "cluster absent"]:
    print(run(line.split()), file=sys.stderr)
print({"numpy", "scipy", "sklearn", "matplotlib", "PIL"} & set(sys.modules), file=sys.stderr)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    refusal = "Error: absent: no such file or folder."
    assert done.stderr.splitlines() == ["0", "0", "0", "0", refusal, "2", "set()"]


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("sort points.csv", "sort"),
        ("faces", "SOURCE"),
        ("faces points.csv --image-shape 7x7", "points.csv"),
        ("faces . --image-shape 48", "--image-shape"),
        ("faces . --method fused", "--method"),
        ("faces hopkins155", "ipursuit benchmark motion hopkins155"),
        ("motion points.csv --frames 9:3", "--frames"),
        ("motion points.csv --frames ::0", "--frames"),
        ("cluster points.csv --clusters 0", "--clusters"),
        ("cluster points.csv --labels kind --clusters 91", "90 points of points.csv"),
        ("cluster points.csv --labels absent", "absent"),
        ("cluster points.csv --method dsc,tsc", "--method"),
        ("cluster points.csv --labels kind --subspace-dim 8", "8 columns of points.csv"),
        ("cluster points.csv --outliers --method ssc", "ssc gives every item a cluster"),
        ("motion points.csv --outliers --method dsc", "--method fused"),
        ("cluster points.csv --seed -1", "--seed"),
        ("cluster points.csv --out points.csv", "points.csv"),
        ("benchmark faces . --subjects 5,,10", "--subjects"),
        ("benchmark motion . --jobs 0", "--jobs"),
        ("fetch orl", "yale-b"),
    ],
)
def test_bad_usage_is_named_and_writes_nothing(ipursuit, table, line, named):
    refused = ipursuit(*line.split(), status=2)
    assert named in refused.err.splitlines()[-1]
    assert not refused.out
    assert list(Path().iterdir()) == [table]


def test_a_missing_extra_gives_the_line_to_install_it(ipursuit, sequences, monkeypatch):
    monkeypatch.setattr(_errors, "find_spec", lambda _: None)
    refused = ipursuit("benchmark", "motion", sequences, "--scheduler", "unused://", status=2)
    assert 'pip install ".[dask]"' in refused.err


def test_a_named_data_set_is_fetched_and_credited(ipursuit, photos, monkeypatch):
    monkeypatch.setattr(ipursuit_datasets, "fetch", lambda name, **_: {"yale-b": photos}[name])
    fetched = ipursuit("fetch", "yale-b")
    assert fetched.out == f"{photos}\n"
    assert "Georghiades" in fetched.err
    assert ipursuit("faces", "yale-b").summary["n_items"] == 48


def test_out_expands_the_home_folder(ipursuit, table, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    done = ipursuit("cluster", table, "--labels", "kind", "--out=~/result")
    assert done.folder == tmp_path / "home" / "result"


def after_the_labels(monkeypatch, action):
    """Let `action` take the place of the report, which is written after labels.csv."""
    monkeypatch.setattr(points, "write_points", lambda *_: action())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_no_result(ipursuit, table, monkeypatch, heeding_ctrl_c, number):
    after_the_labels(monkeypatch, lambda: signal.raise_signal(number))
    stopped = ipursuit("cluster", table, "--labels", "kind", "--out", "out", status=130)
    assert stopped.err.endswith("Interrupted.\n")
    assert list(Path().iterdir()) == [table]


@pytest.mark.slow
def test_a_closed_pipe_loses_no_result(table):
    program = [sys.executable, "-c", "from ipursuit_apps.cli import main; main()"]
    command = [*program, "cluster", table, "--labels", "kind", "--out", "out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        process.stdout.close()
    assert process.returncode == 0
    assert Path("out/index.html").is_file()


def test_a_fault_is_no_traceback(ipursuit, table, monkeypatch):
    after_the_labels(monkeypatch, lambda: 1 / 0)
    failed = ipursuit("cluster", table, "--labels", "kind", status=1)
    assert failed.err.splitlines()[-1].startswith("Error: ZeroDivisionError")


def test_a_disk_that_takes_no_more_leaves_the_earlier_result(ipursuit, table):
    command = ["cluster", table, "--labels", "kind", "--out", "out"]
    ipursuit(*command)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        refused = ipursuit(*command, "--clusters", 2, status=2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "Cannot write the result to out" in refused.err
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_warning_is_a_sentence_in_the_terminal_and_the_page(ipursuit, table, monkeypatch):
    def warning(*arguments, cluster_rows=points.cluster_rows):
        warnings.warn("The solver gave up.", stacklevel=1)
        return cluster_rows(*arguments)

    monkeypatch.setattr(points, "cluster_rows", warning)
    done = ipursuit("cluster", table, "--labels", "kind")
    assert "Warning: The solver gave up." in done.err.splitlines()
    assert "The solver gave up." in (done.folder / "index.html").read_text()
