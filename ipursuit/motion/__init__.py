"""Motion segmentation: group tracked points by rigid body, and mask what moves in a video."""

from ipursuit.motion._dsc import dsc_motions
from ipursuit.motion._pursuit import pursue_motions
from ipursuit.motion._segmenter import MotionSegmenter
from ipursuit.motion.masks._scores import boundary_f, mask_overlap
from ipursuit.motion.masks._segmenter import VideoSegmenter
from ipursuit.motion.tracks._arrays import judgeable, normalize_tracks
from ipursuit.motion.tracks._completion import complete_tracks

__all__ = [
    "MotionSegmenter",
    "VideoSegmenter",
    "boundary_f",
    "complete_tracks",
    "dsc_motions",
    "judgeable",
    "mask_overlap",
    "normalize_tracks",
    "pursue_motions",
]
