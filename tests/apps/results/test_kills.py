"""Real processes that are killed, or that race, while they write a result."""

import itertools
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.results import _system
from ipursuit_apps.results._folder import ResultFolder
from ipursuit_apps.results._manifest import MANIFEST

FILES = ["index.html", "labels.csv", "masks/0.png"]

WRITE = f"""
import os, signal, sys
from pathlib import Path
from ipursuit_apps.results import _system
from ipursuit_apps.results._folder import ResultFolder

def write(text, pause=lambda moment: None):
    destination = ResultFolder(Path("out"), "cluster")
    pause("working")
    with destination.writing() as draft:
        (draft.folder / "masks").mkdir()
        for name in {FILES}:
            (draft.folder / name).write_text(text)
        pause("writing")
"""

# For each number that it is sent, this forks a run that kills itself at that change to the disk.
KILLER = f"""{WRITE}
if sys.argv[1] == "moves":
    _system.exchange = lambda *_: False
CHANGES = ("os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.link", "ctypes.dlopen")
for line in sys.stdin:
    if not (child := os.fork()):
        left = iter(range(int(line), -1000, -1))
        sys.addaudithook(
            lambda event, _: event in CHANGES and not next(left) and os.kill(os.getpid(), 9)
        )
        write("new")
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""

PAUSING = f"""{WRITE}
write("theirs", lambda moment: moment == sys.argv[1] and input("paused\\n"))
"""


def start(script, argument):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-c", script, argument], text=True, bufsize=1, **pipes)


def write(text, out=Path("out")):
    with ResultFolder(out, "cluster").writing() as draft:
        (draft.folder / "masks").mkdir()
        for name in FILES:
            (draft.folder / name).write_text(text)


def whole(folder=Path("out")):
    """The one text that all of a result's files hold."""
    assert (folder / MANIFEST).is_file()
    (text,) = {(folder / name).read_text() for name in FILES}
    return text


def partial_folders():
    return list(Path().rglob(".ipursuit-partial-*"))


@pytest.mark.parametrize("way", ["exchange", "moves"])
def test_a_kill_at_any_step_leaves_the_old_result_or_the_new(way, tmp_path_factory):
    if way == "exchange" and not _system.exchange(*map(tmp_path_factory.mktemp, "ab")):
        pytest.skip("this file system cannot exchange two folders")
    seen = []
    with start(KILLER, way) as killer:
        for step in itertools.count():
            write("old")
            print(step, file=killer.stdin)
            if (status := int(killer.stdout.readline())) == 0:
                break
            assert status == -signal.SIGKILL
            if way == "exchange" or Path("out/index.html").exists():
                whole()
            ResultFolder(Path("out"), "cluster")  # The next run begins.
            seen.append(whole())
            assert not partial_folders()
    assert seen == sorted(seen, reverse=True)
    assert min(seen.count("old"), seen.count("new")) >= 5


def test_a_killed_runs_folder_is_cleared_by_any_later_run_and_a_live_one_is_not():
    with start(PAUSING, "writing") as other:
        other.stdout.readline()
        write("ours", Path("beside"))
        assert len(partial_folders()) == 1
        other.kill()
    assert not Path("out").exists()
    write("ours", Path("beside"))
    assert not partial_folders()


def test_the_partial_folders_of_version_0_1_are_cleared():
    write("old")
    for home in (Path(), Path("out")):
        (home / ".ipursuit-partial-1a2b3c4d").mkdir()
        (home / ".ipursuit-partial-1a2b3c4d" / "labels.csv").touch()
    write("new")
    assert not partial_folders()


def test_a_run_that_is_overtaken_says_so_and_keeps_its_result_elsewhere():
    write("old")
    with start(PAUSING, "working") as other:
        other.stdout.readline()
        write("ours")
        error = other.communicate("\n")[1]
    (elsewhere,) = Path("results").iterdir()
    assert "Another run took --out out" in error
    assert f"result is in {elsewhere}" in error
    assert (whole(), whole(elsewhere)) == ("ours", "theirs")


def test_a_run_that_is_writing_is_not_disturbed():
    begun_earlier = ResultFolder(Path("out"), "cluster")
    with start(PAUSING, "writing") as other:
        other.stdout.readline()
        with pytest.raises(CommandError, match="Another run is writing"):
            ResultFolder(Path("out"), "cluster")
        with pytest.raises(CommandError, match="Another run took"), begun_earlier.writing():
            pass
        other.communicate("\n")
    assert (other.returncode, whole()) == (0, "theirs")
    assert not partial_folders()
