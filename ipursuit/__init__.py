"""Subspace clustering by innovation pursuit. Samples are rows, as in scikit-learn."""

from ipursuit.dsc._estimator import DSC
from ipursuit.metrics import clustering_error
from ipursuit.motion import MotionSegmenter
from ipursuit.pursuit._estimator import IPursuit

__all__ = ["DSC", "IPursuit", "MotionSegmenter", "clustering_error"]
