import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from ipursuit_apps import cli
from ipursuit_apps.reports.video import _page, _shapes

pytest.importorskip("cv2")

IS_PAINTED = """([x, y]) => {
  const stage = document.getElementById("stage");
  return stage.getContext("2d").getImageData(x * stage.width, y * stage.height, 1, 1).data[3] > 0;
}"""
N_PAINTED = """() => {
  const stage = document.getElementById("stage");
  const pixels = stage.getContext("2d").getImageData(0, 0, stage.width, stage.height);
  return new Uint32Array(pixels.data.buffer).filter(Boolean).length;
}"""


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    """A square that slides from left to right in 18 frames, whose shapes fill five files."""
    folder = tmp_path_factory.mktemp("video")
    tiles = np.random.default_rng(0).integers(0, 128, (2, 24, 32, 3), dtype=np.uint8)
    wall, square = tiles.repeat(4, axis=1).repeat(4, axis=2)
    for time in range(18):
        frame = wall.copy()
        frame[32:64, 20 + 3 * time : 52 + 3 * time] = 127 + square[:32, :32]
        Image.fromarray(frame).save(folder / f"{time}.png")
    with pytest.MonkeyPatch.context() as patch:
        for module in (_page, _shapes):
            patch.setattr(module, "FRAMES_A_FILE", 4)
        assert cli.run(["motion", str(folder), "--out", str(folder / "out")]) == 0
    return folder / "out" / "index.html"


def test_it_plays_and_the_masks_follow_the_video(visit, index):
    page = visit(index)
    page.wait_for_function(IS_PAINTED, arg=[36 / 128, 0.5])
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("document.getElementById('frame').value > 8")
    assert page.evaluate("document.getElementById('video').videoWidth") == 128

    page.locator("#stage").press("End")
    expect(page.locator("#frame-number")).to_have_text("17 / 17")
    page.wait_for_function(IS_PAINTED, arg=[87 / 128, 0.5])
    assert not page.evaluate(IS_PAINTED, [36 / 128, 0.5])
    page.locator(".timeline").click(position={"x": 2, "y": 10})
    expect(page.locator("#frame-number")).to_have_text("0 / 17")


def test_masks_tracks_and_objects_can_be_switched(visit, index, suits_a_dark_phone):
    page = visit(index)
    page.wait_for_function(N_PAINTED)
    page.get_by_label("Masks", exact=True).uncheck()
    assert page.evaluate(N_PAINTED) == 0
    page.get_by_label("Tracks", exact=True).check()
    n_with_object = page.evaluate(N_PAINTED)
    page.get_by_label("Object 1", exact=True).uncheck()
    assert 0 < page.evaluate(N_PAINTED) < n_with_object
    suits_a_dark_phone(index)
