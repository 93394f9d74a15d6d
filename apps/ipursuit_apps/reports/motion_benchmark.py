"""The motion benchmark page."""

from pathlib import Path

from ipursuit_apps.reports.content import MotionBenchmark


def write_motion_benchmark(folder: Path, content: MotionBenchmark) -> None:
    """Write index.html into `folder`."""
    (folder / "index.html").write_text(f"<!doctype html><title>{type(content).__name__}</title>")
