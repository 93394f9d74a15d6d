"""Tell ordinary photos from cropped faces. This needs neither dlib nor its models."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit.faces._detection import validate_photo

# A face fills 0.4 to 0.55 of the side of a news portrait, and over 0.65 of a crop's.
_CROPPED_SHARE = 0.6
_LARGEST_CROP = 320  # pixels; the collections of cropped faces stay below it
_SEARCH_SIDE, _WINDOW = 96, 24  # pixels; smaller faces are in photos that their size gives away
_GREY_LEVELS = 2  # Compression leaves this much colour in a grey image.
# Faces are missed far more often than they are imagined.
_LEAST_SHARE_OF_PHOTOS = 1 / 3


def are_photos(images: Sequence[NDArray[np.uint8]]) -> bool:
    """Tell whether images are ordinary photos, as opposed to cropped faces.

    An image counts as a photo if its largest face is small in it, or if it is over 320 pixels
    long and is in colour or wider than high. A third of the images must count as photos.

    Parameters
    ----------
    images : sequence of ndarray of uint8
        Upright RGB or grey images of any sizes. A dozen or so are enough.

    Returns
    -------
    bool

    Examples
    --------
    >>> from skimage.data import astronaut
    >>> are_photos([astronaut()]), are_photos([astronaut()[70:170, 175:275]])
    (True, False)
    """
    n_photos = sum(_is_photo(validate_photo(image)) for image in images)
    return n_photos > 0 and n_photos >= _LEAST_SHARE_OF_PHOTOS * len(images)


def _is_photo(image: NDArray[np.uint8]) -> bool:
    height, width, _ = image.shape
    if max(height, width) > _LARGEST_CROP and (
        width > height or np.ptp(image, axis=2).mean() > _GREY_LEVELS
    ):
        return True
    grey = Image.fromarray(image).convert("L")
    grey.thumbnail((_SEARCH_SIDE, _SEARCH_SIDE))
    if (side := min(grey.size)) * _CROPPED_SHARE <= _WINDOW:
        return False
    faces = _cascade().detect_multi_scale(np.asarray(grey), 1.2, 1, (_WINDOW,) * 2, (side,) * 2)
    return bool(faces) and max(face["width"] for face in faces) < _CROPPED_SHARE * side


@cache
def _cascade() -> Any:
    from skimage.data import lbp_frontal_face_cascade_filename
    from skimage.feature import Cascade

    return Cascade(lbp_frontal_face_cascade_filename())
