"""Subspace clustering by innovation pursuit. Samples are rows, as in scikit-learn."""

from ipursuit._dsc import DSC
from ipursuit._ipursuit import IPursuit
from ipursuit._metrics import clustering_error
from ipursuit.motion import MotionSegmenter

__all__ = ["DSC", "IPursuit", "MotionSegmenter", "clustering_error"]
