import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from ipursuit_apps.reports.common._content import Run

# Chromium's own toolbar and spare process would take half of each test's time.
UNUSED = "InitialWebUI,PreloadTopChromeWebUI,SpareRendererForSitePerProcess,WebUIReloadButton"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    f"--disable-features={UNUSED},WebUIOmniboxPopup,WebUIOmniboxAimPopup",
]


# Playwright holds the thread's event loop, which other modules' tests need back.
@pytest.fixture(scope="module")
def browser():
    program = shutil.which(os.environ.get("IPURSUIT_CHROMIUM", "chromium"))
    if not program:
        pytest.skip("install chromium, or name a Chromium-based browser in IPURSUIT_CHROMIUM")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser):
    """Open a page from disk. A script error, a missing file or any use of the network fails."""
    contexts, faults = [], []

    def opened(path, width=1200, **options):
        viewport = {"width": width, "height": 900}
        contexts.append(browser.new_context(viewport=viewport, offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda r: r.url.startswith("http") and faults.append(r.url))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(path.as_uri())
        targets = page.evaluate(
            "[...document.querySelectorAll('a[href], img')].map((x) => x.href ?? x.src)"
        )
        files = {file.as_uri() for file in path.parents[1].rglob("*")}
        faults.extend(target for target in targets if target.partition("#")[0] not in files)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def suits_a_dark_phone(visit):
    def check(path):
        page = visit(path, width=340, color_scheme="dark")
        assert page.evaluate("document.documentElement.scrollWidth") <= 340
        style = "getComputedStyle(document.body).{}.match(/\\d+/g).map(Number)"
        assert max(page.evaluate(style.format("backgroundColor"))) < 60
        assert min(page.evaluate(style.format("color"))) > 200

    return check


@pytest.fixture(scope="session")
def run():
    return Run("my <b>data</b>", "ipursuit faces 'my <b>data</b>'", "dsc", 1.5, ["A <i>note</i>."])
