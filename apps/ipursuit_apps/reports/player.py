"""The player page."""

from pathlib import Path

from ipursuit_apps.reports.content import Player


def write_player(folder: Path, content: Player) -> None:
    """Write index.html into `folder`."""
    (folder / "index.html").write_text(f"<!doctype html><title>{type(content).__name__}</title>")
