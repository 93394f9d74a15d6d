import json

import pytest
from playwright.sync_api import expect

from ipursuit_apps import cli


@pytest.mark.slow
def test_the_demo_leads_to_both_results_and_calls_them_synthetic(
    visit, suits_a_dark_phone, tmp_path
):
    assert cli.run(["demo", "--out", str(tmp_path / "demo")]) == 0
    index = tmp_path / "demo" / "index.html"
    assert json.loads(index.with_name("result.json").read_text())["error_percent"] < 3
    page = visit(index)
    page.get_by_role("link", name="Open the gallery").click()
    expect(page.get_by_text("Synthetic data.")).to_be_visible()
    expect(page.locator("#cards .face")).to_have_count(len(list(index.parent.glob("data/*/*/*"))))
    page.go_back()
    page.get_by_role("link", name="Open the player").click()
    expect(page.get_by_text("Synthetic data.")).to_be_visible()
    expect(page.locator("#play")).to_be_enabled()
    expect(page.get_by_label("Video")).to_be_checked()
    page.go_back()
    page.get_by_role("link", name="Watch the masks").click()
    expect(page.get_by_text("Synthetic data.")).to_be_visible()
    expect(page.get_by_label("Object 1", exact=True)).to_be_checked()
    suits_a_dark_phone(index)
