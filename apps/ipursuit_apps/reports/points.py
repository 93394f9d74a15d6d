"""The points page."""

from pathlib import Path

from ipursuit_apps.reports.content import Points


def write_points(folder: Path, content: Points) -> None:
    """Write index.html into `folder`."""
    (folder / "index.html").write_text(f"<!doctype html><title>{type(content).__name__}</title>")
