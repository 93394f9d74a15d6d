import csv
import json
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest

from ipursuit_apps.cli import main


@pytest.fixture(autouse=True)
def own_folders(tmp_path, tmp_path_factory, monkeypatch):
    """Keep results/ and the cache out of the checkout and the user's home."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("IPURSUIT_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def heeding_ctrl_c():
    """A test run in the background inherits a deafness to Ctrl-C."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def folder(self):
        page = Path(self.out.splitlines()[-1])
        assert page.name == "index.html"
        assert page.is_file()
        return page.parent

    @property
    def summary(self):
        return json.loads((self.folder / "result.json").read_text())

    def rows(self, name="labels.csv"):
        with (self.folder / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))


@pytest.fixture
def ipursuit(capsys):
    """Run a command in this process, and check its exit status."""

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        finished = Finished(stopped.value.code, *capsys.readouterr())
        assert finished.status == status, finished.err
        return finished

    return run
