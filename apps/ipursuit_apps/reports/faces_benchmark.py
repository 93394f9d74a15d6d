"""The faces benchmark page."""

from pathlib import Path

from ipursuit_apps.reports.content import FacesBenchmark


def write_faces_benchmark(folder: Path, content: FacesBenchmark) -> None:
    """Write index.html into `folder`."""
    (folder / "index.html").write_text(f"<!doctype html><title>{type(content).__name__}</title>")
