import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect
from scipy import sparse

from ipursuit.diagnostics import diagnose
from ipursuit_apps.reports.common._agreement import compare
from ipursuit_apps.reports.common._content import Clustering
from ipursuit_apps.reports.common._page import COLOURS
from ipursuit_apps.reports.points._figures import sample_clusters
from ipursuit_apps.reports.points._maps import save_maps
from ipursuit_apps.reports.points._report import Points, write_points


@pytest.fixture
def report(tmp_path, run):
    def written(X, labels, truth=None, **more):
        clustering = Clustering(labels, np.ones(len(X)), None if truth is None else 0.0)
        write_points(
            tmp_path,
            Points(run, X, truth, clustering, diagnose(X, labels, max_clusters=45), **more),
        )
        (tmp_path / "labels.csv").touch()
        return tmp_path / "index.html"

    return written


def test_known_subspaces_are_described(report, visit, suits_a_dark_phone):
    axes, rng = np.eye(6), np.random.default_rng(0)
    tilted = np.cos(np.radians(30)) * axes[0] + np.sin(np.radians(30)) * axes[2]
    bases, sizes = [axes[:2], tilted[None], axes[3:]], [200, 30, 1000]
    X = np.vstack([rng.normal(size=(n, len(b))) @ b for n, b in zip(sizes, bases, strict=True)])
    index = report(X, np.repeat([0, 1, 2], sizes), np.repeat(["<plane>", "line", "space"], sizes))
    page = visit(index)
    expect(page.locator("#verdict li b")).to_have_text(["Yes", "Yes"])
    first = page.locator("#subspaces tbody tr").first.locator("th, td")
    expect(first).to_have_text(["0", "200", "2", "0.000", "2", "1", "30.0", "<plane>"])
    expect(page.locator("#angles .degrees")).to_have_text(["30.0", "90.0, 90.0", "90.0"])
    page.get_by_role("button", name="Points").click()
    expect(page.locator("#subspaces tbody th")).to_have_text(["2", "0", "1"])
    suits_a_dark_phone(index)


def test_concentric_circles_are_called_unsuitable(report, visit):
    turns, labels = np.random.default_rng(0).uniform(0, 2 * np.pi, 200), np.arange(200) % 2
    X = (1 + labels[:, None]) * np.column_stack([np.cos(turns), np.sin(turns)])
    page = visit(report(X, labels))
    expect(page.locator("#verdict li b").first).to_have_text("No")
    expect(page.locator("#verdict p")).to_have_text(list(diagnose(X, labels).findings))


@pytest.mark.parametrize("shape", [(1, 3), (2, 2), (5, 1), (3, 40)])
def test_tiny_data_in_one_cluster_gets_a_page(report, shape):
    X = np.random.default_rng(0).normal(size=shape)
    page = report(X, np.zeros(len(X), dtype=int)).read_text()
    assert "<dt>cluster</dt>" in page
    assert "Principal angles" not in page


def test_the_figures_read_few_rows_and_miss_no_small_cluster():
    labels = np.repeat([0, 1, -1], [100_000, 10, 5])
    large, small = sample_clusters(np.ones((len(labels), 2)), labels, np.arange(2))
    assert len(large.rows) <= 4000
    assert small.rows.tolist() == list(range(100_000, 100_010))


@pytest.mark.slow
def test_thousands_of_clusters_are_summed_up_by_their_largest(report, visit):
    rng = np.random.default_rng(0)
    sizes = np.r_[np.ones(3000, dtype=int), np.full(60, 4), 30]
    labels = np.repeat(np.arange(len(sizes)), sizes)
    X = rng.normal(size=(len(sizes), 60))[labels] * rng.uniform(1, 2, (len(labels), 1))
    index = report(X, labels, labels.astype(str), affinity=sparse.eye_array(len(X), format="csr"))
    assert index.stat().st_size < 300_000
    page = visit(index)
    rows = [text.split() for text in page.locator("#sizes tbody tr").all_inner_texts()]
    assert rows == [["30", "1", "30"], ["4", "60", "240"], ["1", "3,000", "3,000"]]
    first = page.locator("#subspaces tbody tr").first.inner_text().split()
    assert (first[:3], first[-1]) == (["3060", "30", "1"], "3060")
    assert int(first[5]) >= 3000
    expect(page.locator("#verdict")).to_contain_text("the largest 45 of the 3,061 clusters")
    expect(page.get_by_text("the 50 largest of 3,061 groups")).to_be_visible()


def test_a_cubes_pixels_are_drawn_where_they_lie_and_the_truth_in_their_colours(tmp_path):
    labels = np.array([[0, 1, 1], [0, 0, 1]])
    truth = np.array([["b", "a", "a"], ["", "", "a"]])
    list(save_maps(tmp_path, (2, 3), labels.ravel(), compare(truth.ravel(), labels.ravel())))

    def cells(name):
        pixels = np.asarray(Image.open(tmp_path / name).convert("RGB"))
        masks = [(pixels == ImageColor.getrgb(colour)).all(axis=2) for colour in COLOURS[:2]]
        # The legend's patches are small beside the map's cells.
        rows, columns = (np.flatnonzero(sum(masks).sum(axis=k) > 150) for k in (1, 0))
        ys = np.quantile(rows, [0.25, 0.75]).astype(int)
        xs = np.quantile(columns, [0.17, 0.5, 0.83]).astype(int)
        return (masks[0] + 2 * masks[1] - 1)[np.ix_(ys, xs)].tolist()

    assert cells("map.png") == labels.tolist()
    assert cells("truth_map.png") == [[0, 1, 1], [-1, -1, 1]]
