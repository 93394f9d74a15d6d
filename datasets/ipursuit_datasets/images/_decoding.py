"""Decode one picture: upright, eight bits deep, and no larger than needed."""

import warnings
from contextlib import suppress
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits

# Pillow knows many more formats, some of which start other programs.
_FORMATS = ("PPM", "JPEG", "PNG", "BMP", "GIF", "TIFF", "WEBP")
IMAGE_SUFFIXES = (
    *(".pgm", ".ppm", ".pbm", ".pnm", ".png", ".jpg", ".jpeg", ".jpe", ".jfif"),
    *(".tif", ".tiff", ".bmp", ".gif", ".webp"),
    # These cannot be read, but they are photos and must be listed as left out.
    *(".heic", ".heif", ".avif", ".jp2", ".jxl"),
)


class NotAnImageError(DataError):
    """A file does not begin as an image does."""


def read_picture(file: IO[bytes], mode: str, max_side: int | None = None) -> Image.Image:
    """Decode `file` to `mode` ("L" or "RGB"), with no side longer than `max_side`."""
    with warnings.catch_warnings(action="ignore"):
        picture = _open(file)
        size = f"pixels ({picture.width:,} × {picture.height:,})"
        _limits.check_limit(picture.width * picture.height, _limits.MAX_IMAGE_PIXELS, size)
        if max_side:
            picture.draft(mode, (2 * max_side, 2 * max_side))  # JPEG shrinks as it decodes.
        picture.load()
        with suppress(Exception):  # Damaged EXIF data is no reason to lose the picture.
            ImageOps.exif_transpose(picture, in_place=True)
        picture = _convert(picture, mode)
    if max_side:
        picture.thumbnail((max_side, max_side), Image.Resampling.LANCZOS)
    return picture


def looks_like_picture(file: IO[bytes]) -> bool:
    """Tell whether `file` has the header of an image."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        _open(file)
        return True
    return False


def _open(file: IO[bytes]) -> Image.Image:
    try:
        return Image.open(file, formats=_FORMATS)
    except Image.DecompressionBombError as error:
        raise DataError(
            f"its pixels are over the limit of {_limits.MAX_IMAGE_PIXELS:,}."
        ) from error
    except UnidentifiedImageError as error:
        raise NotAnImageError(
            "it is not a readable PGM, PNG, JPEG, TIFF, BMP, GIF or WebP image."
        ) from error


def _convert(picture: Image.Image, mode: str) -> Image.Image:
    if picture.mode.startswith(("I", "F")):
        values = np.nan_to_num(np.asarray(picture), posinf=0, neginf=0)
        picture = Image.fromarray(to_bytes(values, *grey_range(values)))
    elif picture.mode == "LAB":
        picture = picture.getchannel("L")
    elif picture.has_transparency_data:
        # The colour under a transparent pixel is arbitrary, so lay the picture over black.
        layer = picture.convert("RGBA")
        picture = Image.new(mode, layer.size)
        picture.paste(layer.convert(mode), mask=layer.getchannel("A"))
    return picture.convert(mode)


def grey_range(values: NDArray[Any]) -> tuple[float, float]:
    """Return the values that stand for black and white among finite `values`."""
    low, high = float(values.min()), float(values.max())
    if low < 0:
        return low, max(high, low + float(np.finfo(np.float32).eps))
    if values.dtype.kind == "f" and high < 2:
        # Rows of unit length would keep only a few grey levels on a scale from 0 to 1.
        return 0, high if 0 < high < 0.25 or high > 1 else 1
    if high <= 255:
        return 0, 255
    if high <= 65535 and values.dtype.kind in "iu":
        for factor in (257, 256):  # Eight bits, widened.
            if not (values % factor).any():
                return 0, 255 * factor
        # Cameras store 10, 12 or 14 bits in a 16-bit file.
        return 0, next(2**bits - 1 for bits in (10, 12, 14, 16) if high < 2**bits)
    return 0, high


def to_bytes(values: NDArray[Any], black: float, white: float) -> NDArray[np.uint8]:
    """Scale `values` so that `black` is 0 and `white` is 255."""
    scaled = values.astype(np.result_type(values.dtype, np.float32))
    scaled -= black
    scaled *= 255 / (white - black)
    return np.rint(scaled, out=scaled).astype(np.uint8)
