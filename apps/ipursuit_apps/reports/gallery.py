"""The gallery page."""

from pathlib import Path

from ipursuit_apps.reports.content import Gallery


def write_gallery(folder: Path, content: Gallery) -> None:
    """Write index.html into `folder`."""
    (folder / "index.html").write_text(f"<!doctype html><title>{type(content).__name__}</title>")
