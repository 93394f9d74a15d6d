"""From a photo to its faces: detect, align, embed, and keep what looks like a face."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ipursuit.faces._detection import MOST_ZOOM, WINDOW, detect_faces, usual_zoom, validate_photo
from ipursuit.faces._models import FaceModels, import_dlib
from ipursuit.faces._network import CHIP_SIDE, run_network
from ipursuit.faces._weights import Float32
from ipursuit.typing import FloatArray, IntArray

_BATCH = 32
_CHIP_MARGIN = 0.25  # as in the network's training
# Each candidate costs an embedding, and below this score of the detector few are faces.
_LOWEST_SCORE = -0.8
# A candidate's evidence is its score, plus these weights times its embedding's distance from "no
# face" and times the logarithm of its share of the photo's side: small boxes are many, and so
# are their false alarms. The weights are a logistic fit on FDDB's first fold.
_DISTANCE_WEIGHT, _SIZE_WEIGHT = 8.0, 0.4
# Lower finds more faces and more false ones.
_LEAST_EVIDENCE = 2.9
# A face this small, in the detector's windows, suggests that there are smaller ones.
_BARELY_VISIBLE = 1.25
# A second search enlarges by this much more. Its time grows with the square.
_CLOSER = 1.5


@dataclass(frozen=True)
class Faces:
    """The faces in one photo, from left to right.

    Attributes
    ----------
    boxes : ndarray of int, of shape (n_faces, 4)
        Left, top, width and height, within the photo.
    chips : ndarray of uint8, of shape (n_faces, 150, 150, 3)
        The aligned faces.
    embeddings : ndarray of float32, of shape (n_faces, 128)
        The mean over each face and its mirror image, which tells people apart better than either.
    """

    boxes: IntArray
    chips: NDArray[np.uint8]
    embeddings: Float32


def find_faces(photo: NDArray[np.uint8], models: FaceModels) -> Faces:
    """Find, align and embed every face in a photo.

    The detector proposes boxes generously, and the network tells which of them hold a face. A
    large photo that shows no face, or one barely large enough, is searched again more closely.

    Parameters
    ----------
    photo : ndarray of uint8, of shape (height, width, 3) or (height, width)
        An upright RGB or grey image.
    models : FaceModels

    Returns
    -------
    Faces

    Examples
    --------
    >>> from skimage.data import astronaut
    >>> find_faces(astronaut(), FaceModels("models")).embeddings.shape  # doctest: +SKIP
    (1, 128)
    """
    photo = validate_photo(photo)
    zoom = usual_zoom(photo)
    found = _search(photo, zoom, models)
    widths = found[0][:, 2] * zoom
    if zoom < MOST_ZOOM and (not len(widths) or widths.min() < _BARELY_VISIBLE * WINDOW):
        closer = _search(photo, min(_CLOSER * zoom, MOST_ZOOM), models)
        found = tuple(map(np.concatenate, zip(found, closer, strict=True)))
    boxes, chips, embeddings, evidence = found
    kept = _without_overlaps(boxes, evidence)
    kept = kept[np.lexsort((boxes[kept, 1], boxes[kept, 0]))]
    mirrored = embed_faces(chips[kept, :, ::-1], models)
    return Faces(_clipped(boxes[kept], photo.shape), chips[kept], (embeddings[kept] + mirrored) / 2)


def align_faces(photo: NDArray[np.uint8], boxes: Any, models: FaceModels) -> NDArray[np.uint8]:
    """Cut faces out of a photo, turned and scaled so that eyes and nose lie at fixed places.

    Parameters
    ----------
    photo : ndarray of uint8, of shape (height, width, 3) or (height, width)
    boxes : array-like of shape (n_faces, 4)
        Left, top, width and height, from any detector.
    models : FaceModels

    Returns
    -------
    ndarray of uint8, of shape (n_faces, 150, 150, 3)

    Examples
    --------
    >>> from skimage.data import astronaut
    >>> align_faces(astronaut(), [[175, 76, 90, 90]], FaceModels("models")).shape  # doctest: +SKIP
    (1, 150, 150, 3)
    """
    dlib, photo = import_dlib(), validate_photo(photo)
    boxes = np.rint(boxes).astype(int)
    if boxes.size and (boxes.shape[1:] != (4,) or boxes[:, 2:].min() < 1):
        raise ValueError("boxes must have a row for each face: left, top, width and height.")
    chips = np.empty((len(boxes), CHIP_SIDE, CHIP_SIDE, 3), np.uint8)
    for chip, (left, top, width, height) in zip(chips, boxes.tolist(), strict=True):
        box = dlib.rectangle(left, top, left + width - 1, top + height - 1)
        chip[:] = dlib.get_face_chip(photo, models.landmarks(photo, box), CHIP_SIDE, _CHIP_MARGIN)
    return chips


def embed_faces(chips: NDArray[np.uint8], models: FaceModels) -> Float32:
    """Describe aligned faces by 128 values each. These are dlib's own, up to rounding.

    Parameters
    ----------
    chips : ndarray of uint8, of shape (n_faces, 150, 150, 3)
        Faces from `align_faces`.
    models : FaceModels

    Returns
    -------
    ndarray of float32, of shape (n_faces, 128)

    Examples
    --------
    >>> embed_faces(chips, FaceModels("models")).shape  # doctest: +SKIP
    (1, 128)
    """
    chips = np.asarray(chips)
    if chips.dtype != np.uint8 or chips.shape[1:] != (CHIP_SIDE, CHIP_SIDE, 3):
        raise ValueError(
            f"chips must be uint8, of shape (n_faces, {CHIP_SIDE}, {CHIP_SIDE}, 3); "
            f"got {chips.dtype} of shape {chips.shape}."
        )
    embeddings = np.empty((len(chips), models.weights.projection.shape[1]), np.float32)
    for start in range(0, len(chips), _BATCH):
        batch = slice(start, start + _BATCH)
        embeddings[batch] = run_network(chips[batch], models.weights)
    return embeddings


def _search(photo: NDArray[np.uint8], zoom: float, models: FaceModels) -> tuple[NDArray[Any], ...]:
    """Return the boxes, chips, embeddings and evidence of the faces that show at this zoom."""
    boxes, scores = detect_faces(photo, models, zoom=zoom, threshold=_LOWEST_SCORE)
    chips = align_faces(photo, boxes, models)
    embeddings = embed_faces(chips, models)
    distances = np.linalg.norm(embeddings - models.no_face, axis=1)
    shares = boxes[:, 2] / math.sqrt(math.prod(photo.shape[:2]))
    evidence = scores + _DISTANCE_WEIGHT * distances + _SIZE_WEIGHT * np.log(shares)
    kept = evidence >= _LEAST_EVIDENCE
    return boxes[kept], chips[kept], embeddings[kept], evidence[kept]


def _without_overlaps(boxes: IntArray, evidence: FloatArray) -> IntArray:
    """Of two boxes, one of which holds the other's centre, keep the one with more evidence."""
    centers = boxes[:, :2] + boxes[:, 2:] / 2
    kept: list[int] = []
    for index in np.argsort(-evidence, kind="stable").tolist():
        reach = np.maximum(boxes[kept, 2:], boxes[index, 2:]) / 2
        if not (np.abs(centers[kept] - centers[index]) < reach).all(axis=1).any():
            kept.append(index)
    return np.array(kept, np.intp)


def _clipped(boxes: IntArray, shape: tuple[int, ...]) -> IntArray:
    starts = np.maximum(boxes[:, :2], 0)
    stops = np.minimum(boxes[:, :2] + boxes[:, 2:], shape[1::-1])
    return np.hstack([starts, stops - starts])
