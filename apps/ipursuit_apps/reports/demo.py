"""The demo's front page, which leads to its gallery and its player."""

import shutil
from pathlib import Path

from ipursuit_apps.reports._agreement import cluster_sizes
from ipursuit_apps.reports._page import write_page
from ipursuit_apps.reports.content import Demo


def write_demo(folder: Path, content: Demo) -> None:
    """Write index.html, with a figure taken from each of the subfolders `faces` and `motion`."""
    for figure in (Path("faces", "contact_sheet.png"), Path("motion", "motions.png")):
        shutil.copyfile(folder / figure, folder / figure.name)
    write_page(
        folder / "index.html",
        "demo.html",
        run=content.gallery.run,
        gallery=content.gallery,
        player=content.player,
        n_people=len(cluster_sizes(content.gallery.clustering.labels)),
        n_motions=len(cluster_sizes(content.player.clustering.labels)),
    )
