"""The demo's front page, which leads to its gallery and its players."""

import shutil
from pathlib import Path

from ipursuit_apps.reports.common._page import write_page
from ipursuit_apps.reports.faces._gallery import Gallery
from ipursuit_apps.reports.motion._player import Player
from ipursuit_apps.reports.video._content import VideoResult


def write_demo(folder: Path, gallery: Gallery, player: Player, video: VideoResult | None) -> None:
    """Write index.html, with a figure taken from each of the subfolders `faces` and `motion`."""
    for figure in (Path("faces", "contact_sheet.png"), Path("motion", "motions.png")):
        shutil.copyfile(folder / figure, folder / figure.name)
    write_page(
        folder / "index.html",
        "demo/demo.html",
        run=gallery.run,
        gallery=gallery,
        player=player,
        video=video,
    )
