from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from ipursuit_apps.reports.common._content import Clustering
from ipursuit_apps.reports.common._page import COLOURS
from ipursuit_apps.reports.motion._player import Player, write_player
from ipursuit_apps.reports.motion._scene import Scene
from ipursuit_datasets import TrackSet

SIZE = (200, 100)
BLUE, ORANGE = (list(ImageColor.getrgb(colour)) for colour in COLOURS[:2])


@pytest.fixture(scope="module")
def sequence():
    """Two rows of three points that slide apart, and a point seen once, over a video."""
    starts = np.array([(x, y) for y in (20, 70) for x in (50, 100, 150)] + [(20, 90)], dtype=float)
    speeds = np.array([(3, 0)] * 3 + [(-3, 0)] * 4)
    tracks = starts[:, None] + np.arange(8)[:, None] * speeds[:, None]
    tracks[6, 1:] = np.nan
    pictures = [np.full((50, 100, 3), 30 * frame, dtype=np.uint8) for frame in range(8)]
    items = [f"<t{number}>" for number in range(7)]
    truth = np.array([*"aaabbbb"])
    return TrackSet("clip", tracks, items, truth, None, SIZE, pictures, list(range(10, 18)))


@pytest.fixture(scope="module")
def clustering():
    """The track 2 is a mistake, and the last is left out."""
    labels = np.array([0, 0, 1, 1, 1, 1, -1])
    return Clustering(labels, np.array([0.9, 0.8, 0.3, 1, 1, 1, 0]), 200 / 7)


@pytest.fixture(scope="module")
def index(tmp_path_factory, run, sequence, clustering):
    folder = tmp_path_factory.mktemp("player")
    write_player(folder, Player(run, sequence, clustering))
    (folder / "labels.csv").touch()
    return folder / "index.html"


@pytest.fixture
def page(visit, index):
    page = visit(index)
    expect(page.locator("#play")).to_be_enabled()
    page.fill("#frame", "0")
    return page


def colour_at(page, place):
    script = """(canvas, [x, y]) => [...canvas.getContext("2d")
        .getImageData(x * canvas.width, y * canvas.height, 1, 1).data.slice(0, 3)]"""
    return page.locator("#stage").evaluate(script, np.divide(place, SIZE).tolist())


def test_the_summary_counts_what_was_left_out(page):
    expect(page.locator(".summary dd")).to_have_text(["2", "7", "8", "28.57%", "1", "1.50 s"])


def test_scrubbing_moves_the_points_and_the_video(page, sequence):
    assert colour_at(page, sequence.tracks[0, 0]) == BLUE
    assert colour_at(page, sequence.tracks[0, 7]) != BLUE
    dark = colour_at(page, (5, 5))
    page.fill("#frame", "7")
    expect(page.locator("#frame-number")).to_have_text("17 / 17")
    assert colour_at(page, sequence.tracks[0, 7]) == BLUE
    assert colour_at(page, sequence.tracks[4, 7]) == ORANGE
    assert colour_at(page, (5, 5))[0] > dark[0] + 100


def test_play_and_pause(page):
    page.clock.install(time=0)
    page.clock.pause_at(60)
    page.get_by_role("button", name="Play").click()
    page.clock.run_for(220)
    page.get_by_role("button", name="Pause").click()
    page.clock.run_for(150)
    expect(page.locator("#frame")).to_have_value("3")


def test_truth_mistakes_and_hidden_motions(page, sequence):
    mistake = sequence.tracks[2, 0]
    assert colour_at(page, mistake) != ORANGE
    page.uncheck("#mark-mistakes")
    assert colour_at(page, mistake) == ORANGE
    page.check("#show-truth")
    assert colour_at(page, mistake) == BLUE
    page.get_by_label("Group a").uncheck()
    assert colour_at(page, mistake) == colour_at(page, (5, 5))
    assert colour_at(page, sequence.tracks[3, 0]) == ORANGE


def test_hovering_names_a_track(page):
    box = page.locator("#stage").bounding_box()
    page.hover("#stage", position={"x": 0.5 * box["width"], "y": 0.2 * box["height"]})
    lines = ["Track <t1>", "Motion 0, confidence 0.80", "Truth: Group a"]
    expect(page.locator("#tip > div")).to_have_text(lines)


def test_the_keyboard_steps_and_finds_mistakes(page):
    page.focus("#stage")
    for key in ("End", "ArrowLeft", "m"):
        page.keyboard.press(key)
    expect(page.locator("#frame")).to_have_value("6")
    expect(page.locator("#tip")).to_contain_text("Track <t2>")


def test_phone_and_dark_mode(suits_a_dark_phone, index):
    suits_a_dark_phone(index)


def test_the_animation_has_every_frame(index):
    with Image.open(index.with_name("motion.gif")) as animation:
        assert animation.n_frames == 8


def test_bare_tracks_in_any_units_fill_the_stage(visit, tmp_path, run, sequence, clustering):
    bare = TrackSet("bare", sequence.tracks / 1e6 - 3, sequence.items, None)
    assert np.nanmax(Scene.of(bare).positions) == pytest.approx(0.96, abs=0.01)
    write_player(tmp_path, Player(run, bare, replace(clustering, error_percent=None)))
    (tmp_path / "labels.csv").touch()
    page = visit(tmp_path / "index.html")
    expect(page.locator("#layers bdi")).to_have_text(["Motion 0", "Motion 1", "Left out"])
    expect(page.locator("#show-truth")).to_be_hidden()


@pytest.mark.parametrize("y_from_bottom", [False, True])
def test_tracks_are_laid_on_the_marks_of_a_preview(sequence, y_from_bottom):
    preview = np.zeros((100, 200, 3), dtype=np.uint8)
    for x, y in sequence.tracks[:6, 5].astype(int):
        preview[y - 1 : y + 2, x - 1 : x + 2] = (255, 0, 0)
    tracks = sequence.tracks * (1, -1) + (0, 100) if y_from_bottom else sequence.tracks
    scene = Scene.of(replace(sequence, tracks=tracks, pictures=[preview]))
    assert scene.key_frame == 5
    np.testing.assert_allclose(scene.positions * SIZE, sequence.tracks, atol=1e-3)
