import os
import warnings

import joblib
import numpy as np
import pytest

from ipursuit_apps.benchmark._faces import default_sizes, subject_sets
from ipursuit_apps.benchmark._journal import Journal
from ipursuit_apps.benchmark._runner import Task, run_tasks
from ipursuit_apps.benchmark._scoring import score_shuffled
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.methods._found import Found

PEOPLE = [f"p{number}" for number in range(12)]
needs_two_cores = pytest.mark.skipif(joblib.cpu_count() < 2, reason="needs two cores")


def tasks_of(function, count):
    return [Task(f"run {number}", function, (number,)) for number in range(count)]


def test_only_unfinished_runs_are_repeated(tmp_path):
    calls = []

    def square(number):
        calls.append(number)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return {"square": number**2}

    with pytest.raises(KeyboardInterrupt):
        run_tasks(tasks_of(square, 6), Journal(tmp_path, "settings"))
    outcomes = run_tasks(tasks_of(square, 6), Journal(tmp_path, "settings"))
    assert [outcome["square"] for outcome in outcomes] == [0, 1, 4, 9, 16, 25]
    assert len(calls) == 7


def test_other_settings_or_data_have_another_journal(tmp_path):
    data = np.arange(6.0)
    Journal(tmp_path, 0, data).keep("run", {"error": 1})
    assert Journal(tmp_path, 0, data.copy()).get("run") == {"error": 1}
    for settings in [(1, data), (0, data + 1e-9), (0, data.reshape(2, 3))]:
        assert Journal(tmp_path, *settings).get("run") is None


def test_a_damaged_record_counts_as_unfinished(tmp_path):
    journal = Journal(tmp_path)
    journal.keep("run", {"error": 1})
    next(journal.folder.iterdir()).write_text('{"err')
    assert journal.get("run") is None


def test_forgetting_spares_other_runs(tmp_path):
    journal = Journal(tmp_path)
    journal.keep("a", {})
    journal.keep("b", {})
    journal.forget(["a"])
    assert (journal.get("a"), journal.get("b")) == (None, {})
    journal.forget(["b"])
    assert not journal.folder.exists()


def test_warnings_and_failures_name_their_run(tmp_path):
    def troubled(number):
        warnings.warn("did not converge", stacklevel=1)
        if number:
            raise MemoryError("too many points")
        return {}

    assert run_tasks(tasks_of(troubled, 1), Journal(tmp_path))[0]["warnings"] == [
        "did not converge"
    ]
    with pytest.raises(CommandError, match="run 1 failed: too many points"):
        run_tasks(tasks_of(troubled, 2), Journal(tmp_path))


def test_runs_go_on_where_none_can_be_saved(tmp_path, capsys):
    (tmp_path / "cache").touch()
    outcomes = run_tasks(tasks_of(lambda n: {"n": n}, 3), Journal(tmp_path / "cache"))
    assert [outcome["n"] for outcome in outcomes] == [0, 1, 2]
    assert capsys.readouterr().err.count("cannot be resumed") == 1


@needs_two_cores
@pytest.mark.slow
def test_a_killed_process_is_explained(tmp_path):
    with pytest.raises(CommandError, match="fewer --jobs"):
        run_tasks(tasks_of(os._exit, 2), Journal(tmp_path), jobs=2)


@needs_two_cores
@pytest.mark.slow
def test_jobs_share_the_cores(tmp_path, monkeypatch):
    def threads(_):
        from threadpoolctl import threadpool_info

        return {
            "threads": max(pool["num_threads"] for pool in threadpool_info()),
            "by": os.getpid(),
        }

    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(name, "64")
    monkeypatch.setattr(joblib, "cpu_count", lambda: 2)
    outcomes = run_tasks(tasks_of(threads, 6), Journal(tmp_path), jobs=6)
    workers = {outcome["by"] for outcome in outcomes}
    assert len(workers) <= 2
    assert os.getpid() not in workers
    assert {outcome["threads"] for outcome in outcomes} == {1}


def test_subject_sets_differ_and_grow_with_the_trials():
    sets = subject_sets(PEOPLE, 3, 50, seed=0)
    assert len({frozenset(subjects) for subjects in sets}) == 50
    assert {len(set(subjects)) for subjects in sets} == {3}
    assert subject_sets(PEOPLE[::-1], 3, 10, seed=0) == sets[:10]
    assert subject_sets(PEOPLE, 3, 50, seed=1) != sets


def test_there_is_one_set_of_all_the_people():
    assert subject_sets(PEOPLE, 12, 50, seed=0) == [tuple(sorted(PEOPLE))]
    assert default_sizes(12) == [5, 10, 12]
    assert default_sizes(40) == [5, 10, 15, 20, 25, 38]


def test_a_method_cannot_profit_from_sorted_samples():
    truth = np.repeat([0, 1], 100)

    def score(labels_of):
        return score_shuffled(lambda x, _: Found(labels_of(x), np.ones(200)), truth, truth, seed=0)

    assert score(lambda samples: np.arange(200) // 100)["error_percent"] > 35
    assert score(lambda samples: samples)["labels"] == truth.tolist()
