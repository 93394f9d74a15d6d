"""Small faces for the gallery: sprite sheets, and mean and basis faces."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit.typing import IntArray

Faces = NDArray[np.uint8]

LONGEST_SIDE = 112
PIXEL_BUDGET = 24_000_000  # about 8 MB of the page
SHEET_SIDE = 12  # faces; a browser decodes only the sheets in view
N_BASIS_FACES = 4
BASIS_SAMPLE = 96


def shrink(images: Faces) -> Faces:
    """Return the images at a size that keeps the page light."""
    _, height, width = images.shape
    scale = min(LONGEST_SIDE / max(height, width), math.sqrt(PIXEL_BUDGET / images.size))
    if scale >= 1:
        return images
    # Averaging whole blocks of pixels is several times quicker than resampling.
    factor = math.ceil(1 / scale)
    return np.stack([np.asarray(Image.fromarray(image).reduce(factor)) for image in images])


def sprite_sheets(face: Callable[[int], Image.Image], order: IntArray) -> Iterator[Image.Image]:
    """Tile the faces in this order, row by row, on square grids."""
    first = face(0)
    for start in range(0, len(order), SHEET_SIDE**2):
        sheet = Image.new(first.mode, (SHEET_SIDE * first.width, SHEET_SIDE * first.height))
        for place, index in enumerate(order[start : start + SHEET_SIDE**2].tolist()):
            row, column = divmod(place, SHEET_SIDE)
            sheet.paste(face(index), (column * first.width, row * first.height))
        yield sheet


def portraits(faces: Faces) -> Faces:
    """Return the mean face, then the leading directions in which the faces vary round it."""
    mean = faces.mean(axis=0, dtype=np.float32)
    sample = faces[:: math.ceil(len(faces) / BASIS_SAMPLE)]
    spread = (sample - mean).reshape(len(sample), -1)
    energies, mixes = np.linalg.eigh(spread @ spread.T)
    rank = min(N_BASIS_FACES, np.count_nonzero(energies > 1e-5 * energies[-1] + 1))
    basis = mixes[:, ::-1][:, :rank].T @ spread
    basis /= 3 * np.sqrt(np.mean(basis**2, axis=1, keepdims=True))
    basis_faces = (127.5 * (1 + np.clip(basis, -1, 1))).reshape(rank, *mean.shape)
    # Shadows from all sides make a mean face murky, so it is brightened.
    bright_mean = mean * max(1, 225 / max(1, mean.max()))
    return np.concatenate([bright_mean[np.newaxis].round(), basis_faces]).astype(np.uint8)
