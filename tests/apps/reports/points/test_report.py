import numpy as np
import pytest
from playwright.sync_api import expect

from ipursuit.diagnostics import diagnose
from ipursuit_apps.reports.common._content import Clustering
from ipursuit_apps.reports.points._figures import sample_clusters
from ipursuit_apps.reports.points._report import Points, write_points


@pytest.fixture
def report(tmp_path, run):
    def written(X, labels, truth=None):
        clustering = Clustering(labels, np.ones(len(X)), None if truth is None else 0.0)
        write_points(tmp_path, Points(run, X, truth, clustering, diagnose(X, labels)))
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
    large, small = sample_clusters(np.ones((len(labels), 2)), labels)
    assert len(large.rows) <= 4000
    assert small.rows.tolist() == list(range(100_000, 100_010))
