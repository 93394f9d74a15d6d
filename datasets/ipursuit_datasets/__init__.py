"""Loaders, generators and downloads: files in, arrays out."""

from ipursuit_datasets._fetch import fetch
from ipursuit_datasets._images import load_images, load_yale_b
from ipursuit_datasets._sequences import load_hopkins155, load_sequences
from ipursuit_datasets._subspaces import make_subspaces
from ipursuit_datasets._types import DataError, ImageSet, PointSet, Skipped, TrackSet

__all__ = [
    "DataError",
    "ImageSet",
    "PointSet",
    "Skipped",
    "TrackSet",
    "fetch",
    "load_hopkins155",
    "load_images",
    "load_sequences",
    "load_yale_b",
    "make_subspaces",
]
