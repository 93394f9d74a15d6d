"""Decode one picture: upright, eight bits deep, and no larger than needed."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile, ImageOps, TiffImagePlugin, UnidentifiedImageError

from ipursuit_datasets._types import DataError
from ipursuit_datasets.images._grey_levels import GreyRange, grey_range
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._extras import import_extra

# Pillow knows many more formats, some of which start other programs.
_FORMATS = ("PPM", "JPEG", "PNG", "BMP", "GIF", "TIFF", "WEBP", "JPEG2000")
IMAGE_SUFFIXES = (
    *(".pgm", ".ppm", ".pbm", ".pnm", ".png", ".jpg", ".jpeg", ".jpe", ".jfif"),
    *(".tif", ".tiff", ".bmp", ".gif", ".webp"),
    *(".heic", ".heif", ".hif", ".avif", ".jp2", ".j2k", ".j2c", ".jpf", ".jpx"),
    ".jxl",  # It cannot be read, but it is a photo and must be listed as left out.
)
_HEIF_BRANDS = re.compile(rb"....ftyp(hei[cxms]|hev[cxms]|m[is]f1|avi[fs])", re.DOTALL)
_DEEP_COLOUR = re.compile(r"(RGB[AX]?|[RGBA]);16([BLN])")
_PHOTOMETRIC_TAG, _WHITE_IS_ZERO = 262, 0

# Pillow opens a 16-bit TIFF in which white is zero only if it is little-endian.
TiffImagePlugin.OPEN_INFO.setdefault((b"MM", 0, (1,), 1, (16,), ()), ("I;16B", "I;16B"))


class NotAnImageError(DataError):
    """A file does not begin as an image does."""


class SharedRange:
    """One range of grey levels for all of a collection's pictures of more than eight bits.

    The files are surveyed when the first such picture is met, so other collections pay nothing.
    """

    def __init__(self, openers: Iterable[Callable[[], IO[bytes]]]) -> None:
        self._openers = openers

    @cached_property
    def range(self) -> GreyRange:
        return grey_range(self._deep_pictures())

    def _deep_pictures(self) -> Iterator[NDArray[Any]]:
        for opener in self._openers:
            # A damaged file is reported when its own turn comes.
            with suppress(Exception), opener() as file:
                if (values := _deep_values(_open(file), file)) is not None:
                    yield values


def read_picture(
    file: IO[bytes], mode: str, max_side: int | None = None, shared: SharedRange | None = None
) -> Image.Image:
    """Decode `file` to `mode` ("L" or "RGB"), with no side longer than `max_side`.

    Without a `shared` range, a picture of more than eight bits is scaled by its own.
    """
    with warnings.catch_warnings(action="ignore"):
        opened = _open(file)
        if max_side:
            opened.draft(mode, (2 * max_side, 2 * max_side))  # JPEG shrinks as it decodes.
        values = _deep_values(opened, file)
        if values is None:
            picture = _flattened(_upright(opened), mode)
        else:
            pixels = (shared.range if shared else grey_range([values])).to_bytes(values)
            inverted = getattr(opened, "tag_v2", {}).get(_PHOTOMETRIC_TAG) == _WHITE_IS_ZERO
            picture = Image.fromarray(255 - pixels if inverted else pixels).convert(mode)
    if max_side:
        picture.thumbnail((max_side, max_side), Image.Resampling.LANCZOS)
    return picture


def read_large_picture(file: IO[bytes], max_pixels: int) -> tuple[Image.Image, tuple[int, int]]:
    """Decode `file` to RGB, shrunk by a whole factor to at most about `max_pixels`.

    The full upright picture's width and height are returned too. No needless copy is made.
    """
    with warnings.catch_warnings(action="ignore"):
        picture: Image.Image = _open(file)
        width, height = picture.size
        if (factor := _shrinkage(picture, max_pixels)) > 1:
            picture.draft("RGB", (max(1, width // factor), max(1, height // factor)))
        stored_size = picture.size
        tiles = getattr(picture, "tile", ())
        if picture.mode.startswith(("I", "F")) or any(map(_byte_tile, tiles)):
            picture = read_picture(file, "RGB")
        elif _upright(picture).mode != "RGB" or picture.has_transparency_data:
            picture = _flattened(picture, "RGB")
    size = (width, height) if picture.size == stored_size else (height, width)
    factor = _shrinkage(picture, max_pixels)
    return picture.reduce(factor) if factor > 1 else picture, size


def _shrinkage(picture: Image.Image, max_pixels: int) -> int:
    return math.ceil(math.sqrt(picture.width * picture.height / max_pixels))


def looks_like_picture(file: IO[bytes]) -> bool:
    """Tell whether `file` has the header of an image."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        _open(file)
        return True
    return False


def _open(file: IO[bytes]) -> ImageFile.ImageFile:
    file.seek(0)
    head = file.read(32)
    formats: tuple[str, ...] = _FORMATS
    if _HEIF_BRANDS.match(head):
        formats = ("AVIF",) if b"avi" in head else (_register_heif(),)
    try:
        picture = Image.open(file, formats=formats)
    except Image.DecompressionBombError as error:
        limit = f"{_limits.MAX_IMAGE_PIXELS:,}"
        raise DataError(f"its pixels are over the limit of {limit}.") from error
    except UnidentifiedImageError as error:
        raise NotAnImageError(
            "it is not a readable PGM, PNG, JPEG, TIFF, BMP, GIF, WebP, HEIC, AVIF "
            "or JPEG 2000 image."
        ) from error
    size = f"pixels ({picture.width:,} × {picture.height:,})"
    _limits.check_limit(picture.width * picture.height, _limits.MAX_IMAGE_PIXELS, size)
    return picture


@cache
def _register_heif() -> str:
    import_extra("pi_heif", extra=None, purpose="reading HEIC").register_heif_opener()
    return "HEIF"


def _upright(picture: Image.Image) -> Image.Image:
    picture.load()
    with suppress(Exception):  # Damaged EXIF data is no reason to lose the picture.
        ImageOps.exif_transpose(picture, in_place=True)
    return picture


def _flattened(picture: Image.Image, mode: str) -> Image.Image:
    if picture.mode == "LAB":
        picture = picture.getchannel("L")
    elif picture.has_transparency_data:
        # The colour under a transparent pixel is arbitrary, so lay the picture over black.
        layer = picture.convert("RGBA")
        picture = Image.new(mode, layer.size)
        picture.paste(layer.convert(mode), mask=layer.getchannel("A"))
    return picture.convert(mode)


def _deep_values(picture: ImageFile.ImageFile, file: IO[bytes]) -> NDArray[Any] | None:
    """Return the upright values of a picture of more than eight bits, or None for any other."""
    if picture.mode.startswith(("I", "F")):
        return np.nan_to_num(np.asarray(_upright(picture)), posinf=0, neginf=0)
    if not (picture.tile and all(map(_byte_tile, picture.tile))):
        return None
    # Pillow keeps one byte of each 16-bit colour, so the picture is decoded once for each byte.
    high, low = (_colour_bytes(_open(file), swapped) for swapped in (False, True))
    values = high.astype(np.uint16) << 8 | low
    if picture.mode == "RGBA":
        opacity = values[..., 3:] / max(values[..., 3].max(), 1)
        return np.rint(values[..., :3] * opacity).astype(np.uint16)
    return values[..., :3]


def _colour_bytes(picture: ImageFile.ImageFile, swapped: bool) -> NDArray[np.uint8]:
    picture.tile = [_byte_tile(tile, swapped) for tile in picture.tile]
    return np.asarray(_upright(picture))


def _byte_tile(tile: Any, swapped: bool = False) -> Any:
    """Return how to decode the high or the `swapped` low bytes, or None if there is just one."""
    if tile.codec_name == "ppm" and tile.args == ("RGB", 65535):
        tile = tile._replace(codec_name="raw", args="RGB;16B")
    packing, *others = tile.args if isinstance(tile.args, tuple) and tile.args else (tile.args,)
    if not (found := _DEEP_COLOUR.fullmatch(str(packing))):
        return None
    is_little = found[2] == "L" or (found[2] == "N" and np.little_endian)
    packing = f"{found[1]};16{'L' if is_little != swapped else 'B'}"
    return tile._replace(args=(packing, *others) if others else packing)
