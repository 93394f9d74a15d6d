"""What the pages tell of a video. It can be imported without the video extra."""

from dataclasses import dataclass

from ipursuit_apps.reports.common._content import Run


@dataclass(frozen=True)
class VideoResult:
    run: Run
    n_objects: int
    n_frames: int
