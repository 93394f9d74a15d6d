"""Lay tracks over a preview, which says neither which frame it shows nor which way up y runs."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageFilter

from ipursuit.typing import FloatArray


def fit_to_preview(positions: FloatArray, preview: NDArray[np.uint8]) -> tuple[FloatArray, int]:
    """Return the positions the right way up, and the frame that the preview shows.

    Trackers follow corners, so the best fit is the one that puts the points on the most detail.
    `positions` has shape (n_tracks, n_frames, 2), in fractions of the picture.
    """
    image = Image.fromarray(preview).convert("RGB")
    contrast = ImageChops.difference(image, image.filter(ImageFilter.BoxBlur(4)))
    detail = np.asarray(contrast.convert("L").filter(ImageFilter.BoxBlur(1)))

    inside = ((positions >= 0) & (positions < 1)).all(axis=2, keepdims=True)
    pixels = np.where(inside, positions, 0) * detail.shape[::-1]
    x, y = np.split(pixels.astype(np.intp), 2, axis=2)
    as_given, flipped = ((inside * view[y, x]).sum(axis=0) for view in (detail, detail[::-1]))
    if flipped.max() > as_given.max():
        return positions * (1, -1) + (0, 1), int(flipped.argmax())
    return positions, int(as_given.argmax())
