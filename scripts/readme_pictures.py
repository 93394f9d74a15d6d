"""Make the pictures in docs/images that the README shows. Needs the dev extra and Chromium.

Run it as `python scripts/readme_pictures.py`.
"""

import contextlib
import os
import runpy
import shutil
import sys
import tempfile
from pathlib import Path

import matplotlib
from playwright.sync_api import ViewportSize, sync_playwright

from ipursuit_apps.cli import run

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
WINDOW = ViewportSize(width=1180, height=1200)
CARDS_SHOWN = 2


def photograph_gallery(chromium: str, gallery: Path, picture: Path) -> None:
    """Save the gallery from its top to the end of its first cards."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_page(viewport=WINDOW)
        page.goto(gallery.as_uri())
        following = page.locator(".card").nth(CARDS_SHOWN).bounding_box()
        assert following is not None
        page.screenshot(
            path=picture,
            full_page=True,
            clip={"x": 0, "y": 0, "width": WINDOW["width"], "height": following["y"]},
        )


def main() -> None:
    chromium = shutil.which(os.environ.get("IPURSUIT_CHROMIUM", "chromium"))
    if chromium is None:
        sys.exit("Install chromium, or name a Chromium-based browser in IPURSUIT_CHROMIUM.")
    matplotlib.use("agg")
    example = runpy.run_path(str(IMAGES.parent / "examples" / "1_innovation.py"))
    example["figure"].savefig(IMAGES / "method.png", dpi=110)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        if status := run(["demo"]):
            sys.exit(status)
        (demo,) = Path(scratch, "results").iterdir()
        photograph_gallery(chromium, demo / "faces" / "index.html", IMAGES / "gallery.png")
        shutil.copyfile(demo / "video" / "motion.gif", IMAGES / "motion.gif")


if __name__ == "__main__":
    main()
