"""Propose boxes that may hold a face, with dlib's HOG detector."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit.faces._models import FaceModels
from ipursuit.typing import FloatArray, IntArray

WINDOW = 80  # pixels: the smallest face that the detector is made for
MOST_ZOOM = 2.0  # A face that needs more has too few pixels to be recognised.
# A search costs about 0.07 s and 10 MB for each million pixels. This is a phone's photo.
_SEARCH_PIXELS = 12_600_000
_STRIP_OVERLAP = 4 * WINDOW


def detect_faces(
    photo: NDArray[np.uint8],
    models: FaceModels,
    *,
    zoom: float | None = None,
    threshold: float = 0.0,
) -> tuple[IntArray, FloatArray]:
    """Run dlib's HOG detector on a photo. `find_faces` builds on it, and finds more.

    Parameters
    ----------
    photo : ndarray of uint8, of shape (height, width, 3) or (height, width)
        An upright RGB or grey image.
    models : FaceModels
    zoom : float or None, default=None
        The photo is enlarged by this factor, and faces of about 70 pixels or more are then found.
        None takes 2, or less if that would give over 12.6 million pixels. Beyond that size the
        search goes strip by strip: it may give a face twice, and miss one of over 320 pixels.
    threshold : float, default=0
        The lowest score to keep. Below 0, more faces and more false ones are found.

    Returns
    -------
    boxes : ndarray of int, of shape (n_faces, 4)
        Left, top, width and height. A box may reach beyond the photo.
    scores : ndarray of shape (n_faces,)

    Examples
    --------
    >>> from skimage.data import astronaut
    >>> len(detect_faces(astronaut(), FaceModels("models"))[0])  # doctest: +SKIP
    1
    """
    grey = Image.fromarray(validate_photo(photo)).convert("L")
    zoom = usual_zoom(photo) if zoom is None else zoom
    found = []
    for top, strip in _zoomed_strips(grey, zoom):
        rectangles, scores, _ = models.detector.run(strip, 0, threshold)
        for box, score in zip(rectangles, scores, strict=True):
            found.append((box.left(), top + box.top(), box.width(), box.height(), score))
    table = np.array(found).reshape(-1, 5)
    return np.rint(table[:, :4] / zoom).astype(np.intp), table[:, 4]


def usual_zoom(photo: NDArray[np.uint8]) -> float:
    return min(MOST_ZOOM, math.sqrt(_SEARCH_PIXELS / math.prod(photo.shape[:2])))


def validate_photo(photo: Any) -> NDArray[np.uint8]:
    """Return the photo as a contiguous RGB array."""
    photo = np.asarray(photo)
    is_image = photo.ndim in (2, 3) and photo.shape[2:] in ((), (3,)) and photo.size > 0
    if photo.dtype != np.uint8 or not is_image:
        raise ValueError(
            "A photo must be uint8, of shape (height, width, 3) or (height, width); "
            f"got {photo.dtype} of shape {photo.shape}."
        )
    return np.ascontiguousarray(photo) if photo.ndim == 3 else np.dstack([photo] * 3)


def _zoomed_strips(grey: Image.Image, zoom: float) -> Iterator[tuple[int, NDArray[np.uint8]]]:
    """Yield the enlarged image in overlapping strips, each with the number of its first row."""
    width, height = int(grey.width * zoom), int(grey.height * zoom)
    if min(width, height) < WINDOW / 2:
        return
    n_rows = max(math.ceil(_SEARCH_PIXELS / width), 2 * _STRIP_OVERLAP)
    for top in range(0, max(1, height - _STRIP_OVERLAP), n_rows - _STRIP_OVERLAP):
        bottom = min(top + n_rows, height)
        part = (0, top / zoom, grey.width, min(bottom / zoom, grey.height))
        yield top, np.asarray(grey.resize((width, bottom - top), Image.Resampling.BICUBIC, part))
