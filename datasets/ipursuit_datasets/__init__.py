"""Loaders, generators and downloads: files in, arrays out."""

from ipursuit_datasets._types import DataError, ImageSet, PointSet, Skipped, TrackSet
from ipursuit_datasets.downloads._catalog import DATA_SETS
from ipursuit_datasets.downloads._face_models import altered_face_models
from ipursuit_datasets.downloads._fetch import cache_folder, fetch
from ipursuit_datasets.images._load import load_images, load_yale_b
from ipursuit_datasets.images._photos import Album, Photo, decode_photo, open_album
from ipursuit_datasets.points._load import load_points
from ipursuit_datasets.sources._extras import LibraryError
from ipursuit_datasets.sources._files import is_archive, open_files
from ipursuit_datasets.synthetic._lit_faces import make_faces
from ipursuit_datasets.synthetic._scene import make_scene
from ipursuit_datasets.synthetic._subspaces import make_subspaces
from ipursuit_datasets.tables._encoding import read_text
from ipursuit_datasets.tables._formula_guard import guard_cell, unguard_cell
from ipursuit_datasets.tracks._load import holds_video, load_tracks
from ipursuit_datasets.tracks._saving import save_tracks
from ipursuit_datasets.tracks._sequences import load_hopkins155, load_sequences
from ipursuit_datasets.video._clips import Clip, load_clips
from ipursuit_datasets.video._sightings import Sightings, follow_points
from ipursuit_datasets.video._video import Video

__all__ = [
    "DATA_SETS",
    "Album",
    "Clip",
    "DataError",
    "ImageSet",
    "LibraryError",
    "Photo",
    "PointSet",
    "Sightings",
    "Skipped",
    "TrackSet",
    "Video",
    "altered_face_models",
    "cache_folder",
    "decode_photo",
    "fetch",
    "follow_points",
    "guard_cell",
    "holds_video",
    "is_archive",
    "load_clips",
    "load_hopkins155",
    "load_images",
    "load_points",
    "load_sequences",
    "load_tracks",
    "load_yale_b",
    "make_faces",
    "make_scene",
    "make_subspaces",
    "open_album",
    "open_files",
    "read_text",
    "save_tracks",
    "unguard_cell",
]
