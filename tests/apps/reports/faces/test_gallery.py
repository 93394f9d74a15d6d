import csv
import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from ipursuit_apps.reports.common._content import Clustering
from ipursuit_apps.reports.faces._gallery import Gallery, write_gallery
from ipursuit_apps.results._labels import LabelTable, write_labels
from ipursuit_datasets import ImageSet, Skipped

ODD_NAMES = ['</script><img src=x onerror="oops()">', "=1+1;2", 'Zoe\u0308, "b".png']


@pytest.fixture(scope="module")
def index(tmp_path_factory, run):
    """Three people of four flat images, each of its own grey. The image 3 is in a wrong cluster."""
    images = np.broadcast_to(20 * np.arange(12, dtype=np.uint8)[:, None, None], (12, 48, 32))
    truth = np.repeat(["anna", "ben", "@cleo"], 4)
    items = [f"{person}/{number}.png" for number, person in enumerate(truth[:9])] + ODD_NAMES
    skipped = [Skipped("<cut>.png", "truncated", 11, "@cleo"), Skipped("a.log", "not an image")]
    labels = np.array([0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 2, 2])
    confidence = np.array([0.7, 0.9, 0.8, 0.6, 1, 0.2, 1, 1, 1, 1, 1, 1])
    clustering = Clustering(labels, confidence, 100 / 12, {2: 0.4, 3: 0.9, 4: 0.1})
    affinity = sparse.csr_array((labels[:, None] == labels).astype(float))
    neighbors = (np.arange(12)[:, None] + [1, 2]) % 12
    folder = tmp_path_factory.mktemp("gallery")
    faces = ImageSet(images, items, truth, skipped)
    table = LabelTable(items, labels, confidence, truth).with_unreadable(skipped)
    write_gallery(folder, Gallery(run, faces, clustering, table, affinity, neighbors))
    write_labels(folder, table)
    return folder / "index.html"


@pytest.fixture
def page(visit, index):
    return visit(index)


def rows_in(page, part="#cards"):
    return page.locator(f"{part} .face").evaluate_all("(all) => all.map((x) => +x.dataset.row)")


def face(page, row):
    return page.locator(f'#cards [data-row="{row}"]')


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download labels.csv").click()
    assert download.value.suggested_filename == "labels.csv"
    return download.value.path().read_bytes()


def column(page, name):
    return [row[name] for row in csv.DictReader(io.StringIO(downloaded(page).decode()))]


def test_the_summary_comes_first(page, run):
    summary = page.locator("main > :first-child")
    expect(summary.locator("dd")).to_have_text(["3", "12", "8.33%", "2", "1.50 s"])
    for text in (run.command, run.notes[0], "truncated", "<cut>.png", "not an image"):
        expect(summary).to_contain_text(text)
    expect(page.locator("#evidence")).to_contain_text("The estimate is 3. Runners-up: 2, 4.")


def test_a_card_shows_its_own_faces_by_confidence(page):
    assert rows_in(page, "#cluster0") == [1, 2, 0]
    expect(page.locator("#cluster0").get_by_role("img")).to_have_count(2)
    for row, grey in {0: 0, 6: 120, 12: 220}.items():
        shown = Image.open(io.BytesIO(face(page, row).screenshot())).convert("L")
        assert shown.getpixel((20, 30)) == pytest.approx(grey, abs=3)


def test_a_mistake_has_a_sign_and_a_spoken_name(page):
    assert "mistake" in face(page, 3).get_attribute("aria-label")
    assert face(page, 3).evaluate("(x) => getComputedStyle(x, '::before').content") == '"×"'


def test_filters_and_search(page):
    page.check("#only-mistakes")
    assert rows_in(page) == [3]
    page.uncheck("#only-mistakes")
    page.check("#only-doubtful")
    assert rows_in(page) == [5]
    page.fill("#doubt-limit", "0.65")
    assert rows_in(page) == [3, 5]
    page.uncheck("#only-doubtful")
    page.fill("#search", "ZOË")
    assert rows_in(page) == [12]
    page.fill("#search", "nobody")
    expect(page.get_by_text("No image matches.")).to_be_visible()


def test_a_face_opens_larger_with_its_neighbours_and_its_name_as_text(page, run):
    face(page, 9).click()
    expect(page.locator("#detail-name")).to_have_text(ODD_NAMES[0])
    expect(page.locator("h1")).to_have_text(run.source)
    assert page.locator("#detail-face").bounding_box()["width"] > 200
    assert rows_in(page, "#neighbors") == [10, 12]
    page.locator("#neighbors button").first.click()
    expect(page.locator("#detail-name")).to_have_text(ODD_NAMES[1])


def test_without_edits_the_download_is_the_run_s_file(page, index):
    assert downloaded(page) == index.with_name("labels.csv").read_bytes()


def test_edits_reach_the_download_and_outlive_a_reload(page):
    face(page, 3).click()
    page.select_option("#move-target", "0")
    page.get_by_role("button", name="Move", exact=True).click()
    page.keyboard.press("Escape")
    expect(page.locator("#edit-status")).to_contain_text("error now 0.00%")
    page.locator("#cluster2").get_by_role("button", name="Merge").click()
    page.select_option("#merge-target", "1")
    page.locator("#merge .primary").click()
    page.locator("#cluster0").get_by_role("button", name="Rename").click()
    page.fill("#new-name", "=<b>Anna")
    page.keyboard.press("Enter")
    page.reload()
    expect(page.locator(".card h3")).to_have_text(["Cluster 1", "=<b>Anna"])
    assert column(page, "cluster") == ["0"] * 4 + ["1"] * 7 + ["-1", "1"]
    assert column(page, "name") == ["'=<b>Anna"] * 4 + [""] * 9
    page.click("#undo")
    expect(page.locator(".card h3")).to_have_text(["Cluster 1", "Cluster 0"])
    page.click("#discard")
    assert rows_in(page, "#cluster0") == [1, 2, 0]


def test_a_face_can_be_dragged_to_a_cluster(visit, index):
    page = visit(index)
    page.set_viewport_size({"width": 1200, "height": 1600})
    face(page, 3).drag_to(page.locator("#cluster0 header"))
    face(page, 4).drag_to(page.locator('#index [data-cluster="2"]'))
    assert column(page, "cluster")[3:5] == ["0", "2"]


def test_the_keyboard_alone_moves_a_face(page):
    page.locator("#cluster0").get_by_role("button", name="Merge").focus()
    for key in ("Tab", "ArrowRight", "Enter", "ArrowRight", "Tab", "ArrowDown", "Tab", "Enter"):
        page.keyboard.press(key)
    page.keyboard.press("Escape")
    assert rows_in(page, "#cluster0") == [1, 2]
    expect(page.locator('#cluster1 [data-row="0"]')).to_be_focused()


def test_the_page_s_matching_is_the_best(page):
    for gains in np.random.default_rng(0).integers(0, 9, (20, 5, 7)):
        rows = page.evaluate("(gains) => bestMatching(gains, 7)", gains.tolist())
        assert sorted(rows) == [-1, -1, 0, 1, 2, 3, 4]
        total = sum(gains[row, place] for place, row in enumerate(rows) if row >= 0)
        assert total == gains[linear_sum_assignment(gains, maximize=True)].sum()


def test_phone_and_dark_mode(suits_a_dark_phone, index):
    suits_a_dark_phone(index)


def test_the_figures_are_files(index):
    names = {path.name for path in index.parent.glob("*.png")}
    assert names == {"affinity.png", "confusion.png", "contact_sheet.png"}


@pytest.mark.slow
def test_thousands_of_faces_without_truth_stay_light_and_within_reach(visit, tmp_path, run):
    n = 6000
    # Noise is the hardest picture to compress.
    images = np.random.default_rng(0).integers(0, 256, (n, 96, 84), dtype=np.uint8)
    faces = ImageSet(images, [f"{number}.png" for number in range(n)], None)
    labels = (np.arange(n) >= 50).astype(int)
    table = LabelTable(faces.items, labels, np.ones(n), None)
    write_gallery(tmp_path, Gallery(run, faces, Clustering(labels, np.ones(n)), table))
    assert (tmp_path / "index.html").stat().st_size < 15e6
    page = visit(tmp_path / "index.html")
    expect(page.locator("#only-mistakes")).to_be_hidden()
    n_shown = len(rows_in(page))
    page.click(".more")
    assert n_shown < len(rows_in(page)) < n
    page.fill("#search", "3000.png")
    assert rows_in(page) == [3000]
