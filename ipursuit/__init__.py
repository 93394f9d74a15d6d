"""Subspace clustering by innovation pursuit. Samples are rows, as in scikit-learn."""

from ipursuit.dsc._estimator import DSC
from ipursuit.metrics import bcubed_f, clustering_error, pairwise_f
from ipursuit.motion import MotionSegmenter
from ipursuit.pursuit._estimator import IPursuit

__all__ = ["DSC", "IPursuit", "MotionSegmenter", "bcubed_f", "clustering_error", "pairwise_f"]
