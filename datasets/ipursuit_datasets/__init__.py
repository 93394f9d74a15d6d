"""Loaders, generators and downloads: files in, arrays out."""

from ipursuit_datasets._catalog import DATA_SETS
from ipursuit_datasets._cells import guard_cell
from ipursuit_datasets._faces import make_faces
from ipursuit_datasets._fetch import cache_folder, fetch
from ipursuit_datasets._files import is_archive, open_files
from ipursuit_datasets._images import load_images, load_yale_b
from ipursuit_datasets._points import load_points
from ipursuit_datasets._scene import make_scene
from ipursuit_datasets._sequences import load_hopkins155, load_sequences
from ipursuit_datasets._subspaces import make_subspaces
from ipursuit_datasets._track_tables import save_tracks
from ipursuit_datasets._tracks import load_tracks
from ipursuit_datasets._types import DataError, ImageSet, PointSet, Skipped, TrackSet

__all__ = [
    "DATA_SETS",
    "DataError",
    "ImageSet",
    "PointSet",
    "Skipped",
    "TrackSet",
    "cache_folder",
    "fetch",
    "guard_cell",
    "is_archive",
    "load_hopkins155",
    "load_images",
    "load_points",
    "load_sequences",
    "load_tracks",
    "load_yale_b",
    "make_faces",
    "make_scene",
    "make_subspaces",
    "open_files",
    "save_tracks",
]
