import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pillow_heif
import pytest
from PIL import Image

from ipursuit_apps.photos import _describing
from ipursuit_apps.runs import _faces

BOX = ["left", "top", "width", "height"]

# Runs a command that kills itself at the nth `event` on a path that has this `part`.
KILLED = """
import os, sys
from ipursuit_apps.cli import run
_, event, part, nth, *arguments = sys.argv
left = iter(range(int(nth) - 1, -1000, -1))
def watch(name, values):
    if name == event and part in str(values[0]) and not next(left):
        os.kill(os.getpid(), 9)
sys.addaudithook(watch)
run(arguments)
"""


def kill_at(*arguments):
    done = subprocess.run([sys.executable, "-c", KILLED, *map(str, arguments)], capture_output=True)
    assert done.returncode == -signal.SIGKILL, done.stderr


def people(rows):
    """The file names in each cluster."""
    clusters = {row["cluster"] for row in rows} - {"-1"}
    return sorted(sorted(Path(r["item"]).stem for r in rows if r["cluster"] == c) for c in clusters)


def digests(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in files}


@pytest.fixture
def searches(monkeypatch):
    """A list that grows with each photo that is searched."""
    calls, find = [], _describing.find_faces
    monkeypatch.setattr(_describing, "find_faces", lambda *given: calls.append(1) or find(*given))
    return calls


def test_an_album_needs_no_options(ipursuit, album):
    (album / "clip.mov").write_bytes(b"moov")
    (album / "2023/e0.xmp").write_text("<x/>")
    (album / "2024/cut.jpg").write_bytes((album / "2023/e0.jpg").read_bytes()[:900])
    before = digests(album)
    done = ipursuit("faces", album)
    assert digests(album) == before
    for text in ("features are network", "1 file: video", "1 file: sidecar", "2024/cut.jpg"):
        assert text in done.err
    rows = done.rows()
    assert list(rows[0]) == ["item", "cluster", "confidence", "reason", *BOX, "digest"]
    assert [(row["item"], row["left"]) for row in rows if row["cluster"] == "-1"] == [
        ("2024/0.jpg", ""),
        ("2024/cut.jpg", ""),
    ]
    centres = [int(row["left"]) + int(row["width"]) / 2 for row in rows if "eg3" in row["item"]]
    assert centres == pytest.approx([64, 192], abs=10)
    assert (done.summary["parameters"]["clusters"], done.summary["pairwise_f"]) == ("auto", None)


def test_every_format_and_rotation_gives_the_upright_box(ipursuit, album, snapshot):
    photo, exif = snapshot("e"), Image.Exif()
    exif[0x0112] = 6
    Path("formats").mkdir()
    for suffix in ("png", "webp", "avif"):
        photo.save(f"formats/a.{suffix}")
    pillow_heif.from_pillow(photo).save("formats/a.HEIC")
    photo.rotate(90, expand=True).save("formats/turned.jpg", exif=exif)
    rows = ipursuit("faces", "formats", "--clusters", 1).rows()
    assert len(rows) == 5
    for row in rows:
        left, top, width, height = (int(row[side]) for side in BOX)
        assert (left + width / 2, top + height / 2) == pytest.approx((57, 60), abs=8)


def test_true_labels_go_to_the_central_face_and_only_on_request(ipursuit, album):
    done = ipursuit("faces", album, "--label-pattern", r"/([eg])\d", "--clusters", 2)
    assert people(done.rows()) == [["e0", "e1", "e2", "eg3"], ["eg3", "g0", "g1"]]
    assert (done.summary["pairwise_f"], done.summary["bcubed_f"]) == (1, 1)
    by_folder = ipursuit("faces", album, "--labels", "folders")
    assert by_folder.summary["parameters"]["clusters"] == "auto"
    assert [row["truth"] for row in by_folder.rows() if "eg3" in row["item"]] == ["", "2024"]


@pytest.mark.parametrize("method", ["dsc", "tsc"])
def test_twins_in_a_photo_differ_and_copies_of_a_photo_agree(ipursuit, album, snapshot, method):
    snapshot("ee").save(album / "twins.png")
    shutil.copy(album / "twins.png", album / "twins2.png")
    rows = ipursuit("faces", album, "--method", method).rows()
    first, second = ([r["cluster"] for r in rows if r["item"] == f"twins{n}.png"] for n in ("", 2))
    assert first == second
    assert len(set(first)) == 2


def test_a_count_beyond_the_different_faces_is_refused(ipursuit, album):
    shutil.copy(album / "2023/e0.jpg", album / "copy.jpg")
    assert "the 7 left without copies" in ipursuit("faces", album, "--clusters", 8, status=2).err


def test_only_new_content_is_searched(ipursuit, album, snapshot, searches):
    first = ipursuit("faces", album).rows()
    assert len(searches) == 7
    assert ipursuit("faces", album).rows() == first
    (album / "2023").rename(album / "old")
    snapshot("g", 2).save(album / "old/g0.jpg")
    ipursuit("faces", album)
    assert len(searches) == 8
    next(Path(os.environ["IPURSUIT_CACHE"]).glob("faces/*/*.json")).write_text('{"boxes": [[1')
    snapshot("g", 0).save(album / "g0.jpg", quality=92)
    ipursuit("faces", album)
    assert len(searches) == 9


@pytest.mark.slow
def test_other_models_share_no_cache(ipursuit, album, face_models, searches):
    ipursuit("faces", album)
    Path("models").mkdir()
    assert "models lacks shape_pre" in ipursuit("faces", album, "--models", "models", status=2).err
    for model in (*face_models.glob("*_5_*"), *face_models.glob("*resnet*")):
        Path("models", model.name).write_bytes(model.read_bytes() + b"\0")
    assert "differs from the published" in ipursuit("faces", album, "--models", "models").err
    assert len(searches) == 14


@pytest.mark.slow
def test_a_killed_run_resumes(ipursuit, album, face_models, searches):
    kill_at("os.rename", "/faces/", 6, "faces", album, "--models", face_models)
    ipursuit("faces", album)
    assert len(searches) == 3  # The detector took the first turn.


def test_without_the_extra_photos_bring_a_warning_and_crops_none(
    ipursuit, album, photos, monkeypatch
):
    monkeypatch.setattr(_faces, "find_spec", lambda _: None)
    assert 'pip install ".[photos]"' in ipursuit("faces", album, "--clusters", 2).err
    cropped = ipursuit("faces", photos, "--subjects", 2)
    assert "features are robust" in cropped.err
    assert "Warning" not in cropped.err


def test_a_photo_is_exported_for_everyone_in_it(ipursuit, album):
    rows = ipursuit("faces", album, "--clusters", 2, "--out", "out", "--export", "out/by").rows()
    homes = {Path(row["item"]).stem: f"cluster_{row['cluster']}" for row in rows}
    assert {path.parent.name for path in Path("out/by").glob("*/2024_eg3.jpg")} == {
        homes["e0"],
        homes["g0"],
    }
    assert len(digests("out/by")) == 7
    assert "holds by/" in ipursuit("faces", album, "--out", "out", status=2).err


@pytest.mark.parametrize("inside", ["pictures", "labels.csv/x"])
def test_an_export_in_the_way_of_the_result_is_refused_at_once(ipursuit, album, searches, inside):
    refused = ipursuit("faces", album, "--out", "out", "--export", f"out/{inside}", status=2)
    assert "same place" in refused.err
    assert not searches
    assert not Path("out").exists()


@pytest.mark.parametrize(("event", "nth"), [("open", 20), ("os.rename", 2)])
@pytest.mark.slow
def test_a_killed_export_leaves_nothing_to_read(ipursuit, photos, event, nth):
    mine = Path(shutil.copytree(photos, "mine"))
    (mine / "sorted").mkdir()
    command = ["faces", mine, "--features", "pixels"]
    kill_at(event, "/cluster_", nth, *command, "--out", "out", "--export", mine / "sorted")
    assert len(digests(mine)) > 60
    assert len(ipursuit(*command).rows()) == 48
    # Half-made copies are made anew. A move that had begun is finished, and then in the way.
    ipursuit(*command, "--export", mine / "sorted", status=0 if event == "open" else 2)
    assert len(list(mine.glob("sorted/cluster_*/*.png"))) == 48
    assert not list(mine.rglob(".ipursuit-partial-*"))
