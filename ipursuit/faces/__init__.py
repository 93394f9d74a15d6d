"""Find the faces in photos, describe them, and group them by person."""

from ipursuit.faces._constraints import constrain_groups
from ipursuit.faces._cropped import cluster_faces
from ipursuit.faces._detection import detect_faces
from ipursuit.faces._doubts import doubtful_pairs
from ipursuit.faces._framing import are_photos
from ipursuit.faces._grouping import People, group_faces
from ipursuit.faces._models import FaceModels
from ipursuit.faces._photos import Faces, align_faces, embed_faces, find_faces

__all__ = [
    "FaceModels",
    "Faces",
    "People",
    "align_faces",
    "are_photos",
    "cluster_faces",
    "constrain_groups",
    "detect_faces",
    "doubtful_pairs",
    "embed_faces",
    "find_faces",
    "group_faces",
]
