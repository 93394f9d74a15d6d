"""The gallery of faces found in photos."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from ipursuit_apps.photos._faces import AlbumFaces
from ipursuit_apps.reports.common._content import Clustering
from ipursuit_apps.reports.faces._gallery import Gallery, write_gallery
from ipursuit_apps.results._labels import LabelTable


def download(page, path):
    with page.expect_download() as started:
        page.click("#download")
    started.value.save_as(path)
    return Path(path)


def warns_on_leaving(page):
    return page.evaluate("!dispatchEvent(new Event('beforeunload', { cancelable: true }))")


def face_in(page, item):
    return page.locator(f'#cards .face[title*="{item}"]').first


def test_edits_made_in_the_page_hold_in_the_next_run(ipursuit, album, visit):
    first = ipursuit("faces", album, "--clusters", 2)
    page = visit(first.folder.absolute() / "index.html")
    assert download(page, "same.csv").read_bytes() == (first.folder / "labels.csv").read_bytes()

    face_in(page, "g0").click()
    photo, box = (page.locator(part).bounding_box() for part in (".photo img", ".photo .box"))
    row = next(row for row in first.rows() if "g0" in row["item"])
    left = (box["x"] - photo["x"]) / photo["width"] * 160
    assert left == pytest.approx(int(row["left"]), abs=1)
    expect(page.locator(".photo img")).to_have_js_property("naturalWidth", 160)
    page.click("#name-person")
    page.fill("#new-name", '=<img src=x onerror="oops()">')
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    face_in(page, "e1").click()
    page.click("#not-a-face")
    page.keyboard.press("Escape")
    assert warns_on_leaving(page)
    download(page, "fixed.csv")
    assert not warns_on_leaving(page)

    (album / "2023").rename(album / "earlier")
    second = ipursuit("faces", album, "--corrections", "fixed.csv", "--export", "sorted")
    rows = {Path(row["item"]).stem: row for row in second.rows()}
    assert rows["g1"]["name"] == '\'=<img src=x onerror="oops()">'
    assert (rows["e1"]["cluster"], rows["e1"]["reason"]) == ("-1", "marked as not a face")
    assert not list(Path("sorted").rglob("*e1.jpg"))
    page = visit(second.folder.absolute() / "index.html")
    expect(page.locator(".card h3", has_text="<img src=x")).to_have_count(1)
    assert download(page, "same.csv").read_bytes() == (second.folder / "labels.csv").read_bytes()


@pytest.fixture(scope="module")
def crowd(tmp_path_factory, run):
    """Red faces in photos of their own: 60 people with two, but one with five, and 500 singles."""
    labels = np.array([*np.arange(120) // 2, 7, 7, 7, *range(60, 560)])
    n, red = len(labels), io.BytesIO()
    Image.new("RGB", (16, 16), "red").save(red, "JPEG")
    items = [f"{number}.jpg" for number in range(n)]
    sizes, boxes = np.full((n, 2), 99), np.full((n, 4), 9)
    faces = AlbumFaces(items, items, sizes, boxes, np.zeros((n, 1)), [red.getvalue()] * n, None, [])
    table, clustering = LabelTable(items, labels, np.ones(n), None), Clustering(labels, np.ones(n))
    questions = [[0, 1], [1, 2], [0, 2], [3, 60]]
    folder = tmp_path_factory.mktemp("crowd")
    write_gallery(
        folder, Gallery(run, faces, clustering, table, digests=items, questions=questions)
    )
    return folder / "index.html"


def test_the_largest_come_first_in_colour_and_singles_are_folded_away(visit, crowd):
    page = visit(crowd)
    expect(page.locator(".card h3").first).to_have_text("Cluster 7")
    shown = Image.open(io.BytesIO(face_in(page, "14.jpg").screenshot())).convert("RGB")
    assert shown.getpixel((30, 30)) == pytest.approx((255, 0, 0), abs=9)
    expect(page.locator("#cards .face")).to_have_count(103)
    page.get_by_role("button", name="Show more people").click()
    expect(page.locator("#cards .face")).to_have_count(123)
    page.fill("#search", "400.jpg")
    expect(page.locator("#seen-once .face")).to_have_count(1)


def test_answers_merge_and_settle_clusters(visit, crowd):
    page = visit(crowd)
    page.click("#questions summary")
    page.click("#same")
    expect(page.locator("#questions-left")).to_have_text("2 pairs to check")
    page.click("#different")
    page.click("#unsure")
    expect(page.locator("#questions")).to_be_hidden()
    page.locator("#cluster4").get_by_role("button", name="Not faces").click()
    rows = [
        line.split(",") for line in download(page, "fixed.csv").read_text().splitlines()[1:10:2]
    ]
    assert [(row[1], row[3], row[-1]) for row in rows] == [
        ("0", "", ""),
        ("0", "", ""),
        ("2", "", ""),
        ("3", "", "3"),
        ("-1", "marked as not a face", ""),
    ]


def test_phone_and_dark_mode(suits_a_dark_phone, crowd):
    suits_a_dark_phone(crowd)
