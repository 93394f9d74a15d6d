"""A descriptor of small grey faces that lighting, expression and small shifts hardly change.

Every filter here separates into one along the rows and one along the columns, so a whole batch of
images is filtered by two matrix products.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import FloatArray

SHAPE = (64, 56)

_WAVELENGTHS = (3, 4.5, 7.5)
_N_ANGLES = 6
_CELL = 4
# The magnitude of a wave's response is smooth, so every other pixel is enough.
_STEP = 2
_CONTRAST_BLUR = 2.0
# Shares of the mean brightness, and contrasts, under these are mostly sensor noise.
_DARK = 0.02
_FAINT = 0.03
# Weaker responses are round-off in a flat region, which must not be blown up to unit length.
_FLAT = 1e-2


def face_textures(images: FloatArray) -> FloatArray:
    """Describe non-negative float32 images of `SHAPE` by the mix of orientations in each cell."""
    strengths = _wave_strengths(_local_contrast(images))
    # A face lit or turned from the left, mirrored, looks like that face from the right.
    mirrored = strengths[:, :, -np.arange(_N_ANGLES), :, ::-1]
    roots = np.sqrt(np.stack([strengths, mirrored])[..., : strengths.shape[-1] // 2])
    lengths = np.linalg.norm(roots, axis=3, keepdims=True)
    mixes = roots * ((lengths > _FLAT) / np.maximum(lengths, _FLAT))
    # What all orientations share says nothing of the face.
    mixes -= mixes.mean(axis=3, keepdims=True)
    return mixes.sum(axis=0).reshape(len(images), -1)


def _local_contrast(images: FloatArray) -> FloatArray:
    """Remove the light: in the logarithm it is a smooth offset, and haze a smooth factor."""
    brightness = images.mean(axis=(1, 2), keepdims=True)
    logs = np.log(images / np.where(brightness > 0, brightness, 1) + _DARK)
    down, across = (_windows(length, _CONTRAST_BLUR) for length in SHAPE)
    detail = logs - down @ logs @ across.T
    return detail / (np.sqrt(down @ detail**2 @ across.T) + _FAINT)


def _wave_strengths(images: FloatArray) -> FloatArray:
    """Return Gabor magnitudes, as (image, wavelength, angle, row of cells, column of cells)."""
    n_images, height, width = images.shape
    # Columns come first, so that each product below is one large one.
    pixels = np.ascontiguousarray(images.transpose(1, 0, 2)).reshape(-1, width)
    pool_down, pool_across = (
        _windows(n // _STEP, _CELL / _STEP / 2, _CELL // _STEP) for n in SHAPE
    )
    strengths = []
    for down, across in _gabor_filters():
        filtered_rows = (pixels @ across.view(np.float32)).view(np.complex64)
        magnitudes = np.abs(down @ filtered_rows.reshape(height, -1))
        strengths.append((pool_down @ magnitudes).reshape(-1, width // _STEP) @ pool_across.T)
    shape = (len(_WAVELENGTHS), _N_ANGLES, height // _CELL, n_images, width // _CELL)
    return np.reshape(strengths, shape).transpose(3, 0, 1, 2, 4)


@cache
def _gabor_filters() -> list[tuple[NDArray[np.complex64], NDArray[np.complex64]]]:
    """Return the matrices that filter an image from the left and from the right, for each wave."""
    filters = []
    for wavelength in _WAVELENGTHS:
        for angle in np.arange(_N_ANGLES) * np.pi / _N_ANGLES:
            frequencies = np.array([np.sin(angle), np.cos(angle)]) / wavelength
            down, across = (
                _windows(n, wavelength / 2, _STEP) * np.exp(2j * np.pi * frequency * np.arange(n))
                for n, frequency in zip(SHAPE, frequencies, strict=True)
            )
            # A zero sum along the wave's faster axis makes the whole filter blind to an offset.
            faster = (down, across)[np.abs(frequencies).argmax()]
            faster -= np.abs(faster) * faster.sum(axis=1, keepdims=True)
            filters.append((down.astype(np.complex64), across.T.astype(np.complex64, order="C")))
    return filters


def _windows(length: int, blur: float, step: int = 1) -> FloatArray:
    """Return Gaussian windows `step` apart and placed symmetrically, as rows that sum to 1."""
    centers = np.arange((length - 1) % step / 2, length, step)
    distances = (np.arange(length) - centers[:, None]) / blur
    # The far tails are cut: products of them are denormal numbers, which are very slow.
    windows = np.exp(-(distances**2) / 2) * (np.abs(distances) <= 4)
    return (windows / windows.sum(axis=1, keepdims=True)).astype(np.float32)
