"""Motion segmentation: group tracked image points by the rigid body that carries them."""

from ipursuit.motion._dsc import dsc_motions
from ipursuit.motion._pursuit import pursue_motions
from ipursuit.motion._segmenter import MotionSegmenter
from ipursuit.motion.tracks._arrays import judgeable, normalize_tracks
from ipursuit.motion.tracks._completion import complete_tracks

__all__ = [
    "MotionSegmenter",
    "complete_tracks",
    "dsc_motions",
    "judgeable",
    "normalize_tracks",
    "pursue_motions",
]
