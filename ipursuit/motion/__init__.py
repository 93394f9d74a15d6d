"""Motion segmentation: group tracked image points by the rigid body that carries them."""

from ipursuit.motion._completion import complete_tracks
from ipursuit.motion._segmenter import MotionSegmenter

__all__ = ["MotionSegmenter", "complete_tracks"]
