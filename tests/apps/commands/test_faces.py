import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ipursuit import clustering_error
from ipursuit.faces._cropped import cluster_faces
from ipursuit_apps.methods._choices import GENERAL_METHODS
from ipursuit_apps.methods._found import Found
from ipursuit_apps.methods._images import cluster_images
from ipursuit_datasets import load_images


@pytest.fixture
def mine(photos):
    return Path(shutil.copytree(photos, "photos"))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def groups(rows):
    """The partition, whatever the clusters' numbers."""
    clusters = {row["cluster"] for row in rows}
    return {frozenset(n for n, row in enumerate(rows) if row["cluster"] == c) for c in clusters}


def test_subfolders_set_the_count_and_reach_nothing_else(ipursuit, photos):
    Path("flat").mkdir()
    for path in photos.glob("*/*"):
        shutil.copy(path, f"flat/{path.parent.name}_{path.name}")
    labelled, flat = ipursuit("faces", photos), ipursuit("faces", "flat", "--clusters", 4)
    assert "true groups" in labelled.out
    assert "--clusters" in flat.out
    assert [row["item"] for row in labelled.rows()[:2]] == ["anna/0.png", "anna/1.png"]
    assert groups(flat.rows()) == groups(labelled.rows())
    assert flat.summary["error_percent"] is None
    assert list(flat.rows()[0]) == ["item", "cluster", "confidence"]
    assert ipursuit("faces", "flat").summary["parameters"]["clusters"] == "auto"


@pytest.mark.parametrize("method", GENERAL_METHODS)
def test_each_method_repeats_itself_under_a_seed(photos, method):
    images = load_images(photos).images[:24]
    first, second = (cluster_images(images, method, 2, seed=5) for _ in range(2))
    assert set(first.labels) == {0, 1}
    assert first.labels.tolist() == second.labels.tolist()
    assert first.confidence.tolist() == second.confidence.tolist()


def test_the_options_give_the_librarys_result(ipursuit, photos):
    options = ["--method", "dsc-sparse", "--features", "pixels", "--dims", 12, "--seed", 4]
    done = ipursuit("faces", photos, *options, "--clusters", 3, "--image-shape", "48x42")
    images = load_images(photos, image_shape=(48, 42)).images
    settings = {"penalty": "sparse", "features": "pixels", "dims": 12, "random_state": 4}
    expected = Found.by(cluster_faces(images, 3, **settings))
    assert clustering_error(expected.labels, [row["cluster"] for row in done.rows()]) == 0
    confidence = [float(row["confidence"]) for row in done.rows()]
    np.testing.assert_allclose(confidence, expected.confidence, atol=1e-4)
    assert (done.summary["method"], done.summary["seed"]) == ("dsc-sparse", 4)
    assert done.summary["parameters"]["dims"] == 12


def test_a_damaged_image_keeps_its_row_and_changes_no_score(ipursuit, mine):
    clean = ipursuit("faces", mine, "--subjects", 3)
    for name in ("ben/3a.png", "dev/3a.png"):
        (mine / name).write_bytes((mine / "ben/3.png").read_bytes()[:200])
    (mine / "notes.txt").write_text("Taken in May.")
    done = ipursuit("faces", mine, "--subjects", 3)
    assert "Skipped 1 file: not an image." in done.err
    rows = done.rows()
    damaged = {"item": "ben/3a.png", "cluster": "-1", "confidence": "0.0000", "truth": "ben"}
    assert rows.pop(16) == damaged | {"reason": done.summary["skipped"][1]["reason"]}
    assert rows == [row | {"reason": ""} for row in clean.rows()]
    assert done.summary["error_percent"] == clean.summary["error_percent"]
    assert [entry["item"] for entry in done.summary["skipped"]] == ["notes.txt", "ben/3a.png"]
    assert "Warning: skipped ben/3a.png" in done.err
    assert "dev/3a.png" not in done.err


def test_names_stay_text(ipursuit, mine):
    (mine / "anna").rename(mine / "=cmd|[red]")
    (mine / "ben" / "\x1b[2J.png").write_bytes(b"\x89PNG\r\n\x1a\n")
    done = ipursuit("faces", mine)
    assert "\x1b" not in done.out + done.err
    assert "ben/\\x1b[2J.png" in done.err
    assert {row["truth"] for row in done.rows()} == {"'=cmd|[red]", "ben", "cleo", "dev"}


def test_results_and_exports_inside_the_source_are_not_read_as_faces(ipursuit, mine):
    before = load_images(mine).items
    ipursuit("faces", mine, "--out", mine / "result", "--export", mine / "sorted")
    assert (mine / "result/contact_sheet.png").is_file()
    assert len(load_images(mine / "sorted").items) == 48
    for source in (mine, shutil.make_archive("packed", "zip", mine)):
        after = load_images(source)
        assert (after.items, after.skipped) == (before, [])


@pytest.mark.parametrize("below", ["", "anna"])
def test_an_export_among_the_images_is_refused(ipursuit, mine, below):
    before = contents(mine)
    assert "next time" in ipursuit("faces", mine, "--export", mine / below, status=2).err
    assert contents(mine) == before


def test_corrected_labels_are_never_replaced(ipursuit, photos):
    labels = ipursuit("faces", photos, "--out", "out").folder / "labels.csv"
    corrected = labels.read_text().replace("anna/0.png,", "anna/0.png,1")
    labels.write_text(corrected)
    refused = ipursuit("faces", photos, "--out", "out", status=2)
    assert refused.err.startswith(f"Error: {labels} has been changed")
    assert labels.read_text() == corrected


def test_export_copies_each_file_to_its_cluster(ipursuit, mine):
    before = contents(mine)
    done = ipursuit("faces", mine, "--export", "sorted")
    assert contents(mine) == before
    assert contents("sorted") == {
        Path("sorted", f"cluster_{row['cluster']}", row["item"].replace("/", "_")): before[
            mine / row["item"]
        ]
        for row in done.rows()
    }


def test_export_overwrites_nothing(ipursuit, mine):
    shutil.copy(mine / "anna/0.png", mine / "anna/a_b.png")
    shutil.copy(mine / "anna/0.png", mine / "anna/a:b.png")
    ipursuit("faces", mine, "--export", "sorted")
    exported = contents("sorted")
    assert len(exported) == 50
    assert "overwrites nothing" in ipursuit("faces", mine, "--export", "sorted", status=2).err
    assert contents("sorted") == exported


def test_export_from_an_archive_stays_in_its_folder(ipursuit, photos):
    with zipfile.ZipFile("photos.zip", "w") as archive:
        for number, path in enumerate(sorted(photos.glob("*/*"))):
            archive.writestr(f"{'../' * (number % 3)}{number}.png", path.read_bytes())
    ipursuit("faces", "photos.zip", "--clusters", 4, "--export", "a/b/c", "--out", "out")
    assert {path.name for path in Path().iterdir()} == {"photos.zip", "a", "out"}
    assert len(contents("a")) == len(list(Path("a/b/c").glob("cluster_?/*.png"))) == 48


def test_a_matrix_is_exported_as_pictures(ipursuit, photos):
    images = np.array([Image.open(path) for path in sorted(photos.glob("*/*"))])
    np.save("faces.npy", images)
    done = ipursuit("faces", "faces.npy", "--clusters", 4, "--export", "sorted")
    exported = Image.open(f"sorted/cluster_{done.rows()[7]['cluster']}/7.png")
    np.testing.assert_array_equal(exported, images[7])
