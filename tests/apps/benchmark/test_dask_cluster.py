"""`--scheduler`, on a real cluster of two worker processes on loopback."""

import os
import shutil
import signal
import socket
import time
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster

from ipursuit_apps.benchmark._journal import Journal
from ipursuit_apps.benchmark._runner import Task, run_tasks
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.workers import _dask_cluster as dask_cluster


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=tmp_path_factory.mktemp("dask"),
    ) as started:
        yield started


@pytest.mark.slow
def test_a_cluster_gives_the_local_figures(ipursuit, sequences, cluster):
    command = ["benchmark", "motion", sequences, "--method", "tsc"]
    local = ipursuit(*command).rows("results.csv")
    spread = ipursuit(*command, "--scheduler", cluster.scheduler_address).rows("results.csv")
    assert [row | {"seconds": 0} for row in spread] == [row | {"seconds": 0} for row in local]


def test_a_killed_worker_loses_no_run(cluster, tmp_path):
    def pick(data, number):
        if number == 3 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.02)
        return {"value": float(data[number]), "by": os.getpid()}

    shared = np.arange(2.0**18)
    tasks = [Task(str(number), pick, (shared, number)) for number in range(12)]
    outcomes = run_tasks(tasks, Journal(tmp_path), scheduler=cluster.scheduler_address)
    assert [outcome["value"] for outcome in outcomes] == list(range(12))
    assert outcomes[3]["by"] not in (os.getpid(), int((tmp_path / "killed").read_text()))


def test_a_refusal_on_a_worker_names_its_run(cluster, tmp_path):
    tasks = [Task("seven", int, ("not a number",))]
    with pytest.raises(CommandError, match="run seven failed"):
        run_tasks(tasks, Journal(tmp_path), scheduler=cluster.scheduler_address)


def test_workers_with_another_version_are_refused(cluster, tmp_path, monkeypatch):
    here = os.getpid()
    monkeypatch.setattr(dask_cluster, "version", lambda _: "2" if os.getpid() == here else "1")
    with pytest.raises(CommandError, match="has ipursuit 1, not 2"):
        run_tasks([Task("run", dict, ())], Journal(tmp_path), scheduler=cluster.scheduler_address)


def test_a_scheduler_that_does_not_answer(ipursuit, sequences, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        refused = ipursuit("benchmark", "motion", sequences, "--scheduler", address, status=2)
    assert f"Cannot reach a Dask scheduler at {address}" in refused.err


@pytest.mark.slow
def test_a_cluster_finds_the_local_faces(ipursuit, album, cluster):
    spread = ipursuit("faces", album, "--scheduler", cluster.scheduler_address)
    shutil.rmtree(Path(os.environ["IPURSUIT_CACHE"], "faces"))
    assert "Found 7 faces" in spread.err
    assert ipursuit("faces", album).rows() == spread.rows()
