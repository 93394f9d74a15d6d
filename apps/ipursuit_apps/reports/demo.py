"""The demo page."""

from pathlib import Path

from ipursuit_apps.reports.content import Demo


def write_demo(folder: Path, content: Demo) -> None:
    """Write index.html into `folder`."""
    (folder / "index.html").write_text(f"<!doctype html><title>{type(content).__name__}</title>")
