"""The script that runs the paper's experiments."""

import math
import re
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from scipy.linalg import null_space

from ipursuit_apps.benchmark import Journal
from ipursuit_datasets import make_subspaces
from scripts.paper.__main__ import main
from scripts.paper.catalog import EXPERIMENTS
from scripts.paper.drawing import table
from scripts.paper.experiment import Cell, Experiment, Plan
from scripts.paper.limits import Worker
from scripts.paper.methods import score
from scripts.paper.origin import commit, machine
from scripts.paper.phases import is_exact
from scripts.paper.publish import PAGE, PUBLISHED, filled
from scripts.paper.saved import load_run
from scripts.paper.trials import Limits, finished, run

NO_LIMITS = Limits(time_limit=10, most_trials=math.inf, budget=math.inf)


class Clockwork:
    """Stands in for the worker: a trial takes as many seconds as its setting says."""

    def __init__(self):
        self.calls = []

    def run(self, trial, time_limit):
        _, seed, seconds = trial.args
        self.calls.append((seed, seconds))
        if seconds > time_limit:
            return {"stopped": f"> {time_limit} s", "time_limit": time_limit}
        return {"error": seed, "cpu": seconds}


def run_toy(path, limits):
    experiment = Experiment("Toy", dict, ["ssc"], {(1,): 3, (20,): 3}, str)
    worker, journal = Clockwork(), Journal(path)
    run(experiment, journal, worker, limits)
    return sorted(worker.calls), table(finished(experiment, journal), "Size")


def test_only_the_trials_that_are_missing_are_run(tmp_path):
    _, uninterrupted = run_toy(tmp_path / "whole", NO_LIMITS)
    run_toy(tmp_path, Limits(10, most_trials=2, budget=math.inf))
    assert run_toy(tmp_path, NO_LIMITS) == ([(2, 1)], uninterrupted)
    assert run_toy(tmp_path, NO_LIMITS) == ([], uninterrupted)


def test_a_slow_method_is_shown_as_such_and_tried_again_only_with_more_time(tmp_path):
    calls, shown = run_toy(tmp_path, NO_LIMITS)
    assert calls == [(0, 1), (0, 20), (1, 1), (2, 1)]
    assert "| SSC | 1.00 ± 1.00 | > 10 s |" in shown
    calls, shown = run_toy(tmp_path, Limits(30, math.inf, budget=25))
    assert calls == [(0, 20), (1, 20)]
    assert "| SSC | 1.00 ± 1.00 <sub>3</sub> | 0.50 ± 0.71 <sub>2</sub> |" in shown


@pytest.mark.slow
def test_the_worker_is_stopped_at_the_time_limit_and_replaced():
    with closing(Worker()) as worker:
        assert worker.run(partial(sum, range(10**12)), 0.1)["stopped"] == "> 0.1 s"
        assert worker.run(partial(dict, error=1.5), 600)["error"] == 1.5


def test_exactness_holds_for_an_innovation_and_not_for_a_shared_direction():
    X, _, bases = make_subspaces(
        2, 5, 6, [300, 30], intersection_dim=4, return_bases=True, random_state=0
    )
    normals = [null_space(basis.T)[:, 0] for basis in bases]
    assert is_exact(X, bases, normals[0])
    assert not is_exact(X, bases, null_space(normals)[:, 0])


def test_the_floor_is_zero_on_exact_data_and_below_the_plain_method_under_noise():
    make = partial(make_subspaces, 3, 5, 20, intersection_dim=4, return_bases=True, random_state=0)
    assert score("floor", 0, make())["error"] == 0
    noisy = make(noise=0.3)
    assert 0 < score("floor", 0, noisy)["error"] < score("ipursuit-plain", 0, noisy)["error"]


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """With one made-up sequence for Hopkins155. No face is read before a trial runs."""
    folder = tmp_path_factory.mktemp("data")
    x = np.random.default_rng(0).uniform(1, 9, (3, 20, 6))
    x[2] = 1
    savemat(folder / "cars_truth.mat", {"x": x, "y": x, "s": np.arange(20)[:, None] % 2 + 1})
    return Plan(False, folder, folder)


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_an_experiment_whose_trials_all_passed_the_limit_can_be_shown(name, plan, tmp_path):
    experiment = EXPERIMENTS[name](plan)
    cells = dict.fromkeys(experiment.n_trials, Cell(stopped="> 7 s"))
    assert "> 7 s" in experiment.show(dict.fromkeys(experiment.methods, cells), tmp_path / "a.png")


def test_the_command_draws_a_figure_and_says_what_lacks_its_data(tmp_path, monkeypatch, capsys):
    options = ["--only", "sizes", "yale-b", "--trials", 1, "--data", tmp_path, "--out", tmp_path]
    monkeypatch.setattr(sys, "argv", ["paper", *map(str, options)])
    monkeypatch.setattr(
        Worker, "_limited", lambda self, trial, _: trial() | {"cpu": 0, "unconverged": 0}
    )
    assert main() == 0
    page = Path(capsys.readouterr().out.strip()).read_text("utf-8")
    assert "(sizes.png)" in page
    assert "Not run: give `--data" in page
    assert (tmp_path / "sizes.png").read_bytes().startswith(b"\x89PNG")
    assert f"Run at {commit()} on {machine()}." in page
    cells = load_run(tmp_path / "run.jsonl")["sizes"]
    exact = {setting: cell.mean("exact") for setting, cell in cells["singular"].items()}
    assert (exact[50, 50], exact[50, 500]) == (False, True)


def test_the_results_page_shows_the_saved_run(tmp_path):
    page = PAGE.read_text("utf-8")
    emptied = re.sub(r"(<!-- results: \S+ -->\n).*?(?=<!-- end)", r"\1", page, flags=re.DOTALL)
    assert emptied != page
    assert filled(emptied, load_run(PUBLISHED), tmp_path) == page
