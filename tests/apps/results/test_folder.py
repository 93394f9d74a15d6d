import errno
import itertools
import signal
import time
from pathlib import Path

import pytest

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.results import _system
from ipursuit_apps.results._folder import ResultFolder
from ipursuit_apps.results._manifest import MANIFEST
from ipursuit_apps.results._staging import staging

OLD = {"index.html": "old", "sequences/a.html": "old", "old.png": "old"}
NEW = {"index.html": "new", "sequences/b.html": "new"}


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(out, files, then=lambda: None):
    with ResultFolder(out, "faces").writing() as draft:
        fill(draft.folder, files)
        then()
    return draft.target


def files_in(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST]
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def failing(error):
    def fail():
        raise error

    return fail


@pytest.fixture
def earlier(tmp_path):
    return publish(tmp_path / "out", OLD)


def test_each_default_folder_is_new():
    first, second = publish(None, OLD), publish(None, NEW)
    assert first.parent == second.parent == Path("results")
    assert (files_in(first), files_in(second)) == (OLD, NEW)


def test_nothing_is_visible_before_the_end(tmp_path):
    with ResultFolder(tmp_path / "out", "faces").writing() as draft:
        fill(draft.folder, NEW)
        assert not (tmp_path / "out").exists()
    assert draft.page.read_text() == "new"


def test_an_earlier_result_is_replaced_entirely(earlier):
    assert files_in(publish(earlier, NEW)) == NEW
    assert files_in(publish(earlier, OLD)) == OLD


def test_the_current_folder_can_be_the_result(tmp_path):
    publish(Path(), OLD)
    publish(Path(), NEW)
    assert files_in(Path()) == files_in(tmp_path) == NEW


@pytest.mark.parametrize("name", [".DS_Store", "._old.png"])
def test_a_systems_litter_is_no_obstacle(earlier, name):
    fill(earlier, {name: ""})
    assert files_in(publish(earlier, NEW)) == NEW | {name: ""}


@pytest.mark.parametrize("name", OLD)
def test_an_edited_file_is_kept_until_it_is_moved_away(earlier, name):
    with pytest.raises(CommandError, match="has been changed"):
        publish(earlier, NEW, then=lambda: fill(earlier, {name: "OLD"}))
    with pytest.raises(CommandError, match=f"{name} has been changed"):
        ResultFolder(earlier, "faces")
    assert files_in(earlier) == OLD | {name: "OLD"}
    (earlier / name).rename("kept")
    assert files_in(publish(earlier, NEW)) == NEW


@pytest.mark.parametrize("name", ["notes.txt", "mine.png", "sequences/mine.html", ".git/HEAD"])
def test_a_users_file_is_refused_before_the_work(earlier, name):
    fill(earlier, {name: "mine"})
    with pytest.raises(CommandError, match=name.split("/")[0]):
        ResultFolder(earlier, "faces")


def test_files_with_a_results_names_are_not_a_result(tmp_path):
    fill(tmp_path / "site", {"index.html": "mine", "result.json": "{}"})
    with pytest.raises(CommandError, match="no part of an earlier result"):
        ResultFolder(tmp_path / "site", "faces")


def test_a_link_in_place_of_an_own_file_is_refused(earlier, tmp_path):
    (earlier / "old.png").unlink()
    (earlier / "old.png").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(CommandError, match="a link"):
        ResultFolder(earlier, "faces")


def test_a_file_that_arrives_during_the_run_is_kept(earlier):
    with pytest.raises(CommandError, match="late"):
        publish(earlier, NEW, then=lambda: fill(earlier, {"late": "mine"}))
    assert files_in(earlier) == OLD | {"late": "mine"}


def test_the_source_is_never_replaced(earlier):
    with pytest.raises(CommandError, match="would replace it"):
        ResultFolder(earlier, "faces", source=earlier / "old.png")


@pytest.mark.parametrize("below", ["", "deeper"])
def test_a_file_is_no_folder(earlier, below):
    with pytest.raises(CommandError, match="not a folder"):
        ResultFolder(earlier / "old.png" / below, "faces")


@pytest.mark.parametrize(
    ("error", "raised"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left on device"), CommandError),
    ],
)
def test_a_failure_leaves_things_as_they_were(earlier, tmp_path, error, raised):
    before = sorted(tmp_path.rglob("*"))
    for out in (earlier, tmp_path / "new"):
        with pytest.raises(raised):
            publish(out, NEW, then=failing(error))
    assert sorted(tmp_path.rglob("*")) == before
    assert files_in(earlier) == OLD


@pytest.fixture
def without_exchange(monkeypatch):
    """As on Windows, on a network drive, or with --out a mount point."""
    monkeypatch.setattr(_system, "exchange", lambda *_: False)


def at_rename(monkeypatch, number, action):
    rename, calls = Path.rename, itertools.count()

    def troubled(path, target):
        if path.exists() and next(calls) == number:
            action()
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", troubled)


@pytest.mark.parametrize("step", range(8))
def test_a_move_that_fails_leaves_one_whole_result(earlier, monkeypatch, without_exchange, step):
    at_rename(monkeypatch, step, failing(OSError(errno.ENOSPC, "No space left on device")))
    with pytest.raises(CommandError, match="No space"):
        publish(earlier, NEW)
    assert files_in(earlier) == (OLD if step < 5 else NEW)


def test_ctrl_c_waits_for_the_moves(earlier, monkeypatch, without_exchange, heeding_ctrl_c):
    at_rename(monkeypatch, 3, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        publish(earlier, NEW)
    assert files_in(earlier) == NEW


def test_a_mount_point_is_replaced_from_within(earlier, tmp_path, monkeypatch):
    monkeypatch.setattr(_system, "is_mount_point", lambda _: True)
    with ResultFolder(earlier, "faces").writing() as draft:
        fill(draft.folder, NEW)
        assert list(tmp_path.iterdir()) == [earlier]
    assert files_in(earlier) == NEW


def test_the_folder_keeps_its_identity_and_its_permissions(earlier):
    earlier.chmod(0o750)
    before = earlier.stat()
    after = publish(earlier, NEW).stat()
    assert (after.st_ino, after.st_mode) == (before.st_ino, before.st_mode)


def test_a_link_to_a_result_stays_a_link(earlier):
    Path("link").symlink_to(earlier)
    publish(Path("link"), NEW)
    assert Path("link").is_symlink()
    assert files_in(earlier) == NEW


def test_a_file_system_without_locks_takes_a_result(earlier, monkeypatch):
    monkeypatch.setattr(_system, "lock", lambda _: failing(OSError(errno.ENOLCK, "No locks"))())
    assert files_in(publish(earlier, NEW)) == NEW


def test_two_runs_in_one_second_get_a_folder_each(monkeypatch):
    monkeypatch.setattr(time, "strftime", lambda _: "now")
    first = publish(None, OLD, then=lambda: publish(None, NEW))
    assert (files_in(first), files_in(Path("results/faces-now-2"))) == (OLD, NEW)


def test_a_stage_adds_to_a_folder_and_overwrites_nothing(tmp_path):
    def add(files):
        with staging(tmp_path / "sorted") as stage:
            fill(stage.folder, files)
            stage.add()

    add({"a/1": "first"})
    add({"b/1": "second"})
    with pytest.raises(FileExistsError, match="a exists already"):
        add({"a/2": "third", "c/1": "third"})
    assert files_in(tmp_path) == {"sorted/a/1": "first", "sorted/b/1": "second"}
