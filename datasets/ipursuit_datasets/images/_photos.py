"""List the photos of an album, and decode them one at a time, in colour."""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import DataError, Skipped
from ipursuit_datasets.images._decoding import (
    IMAGE_SUFFIXES,
    looks_like_picture,
    read_large_picture,
)
from ipursuit_datasets.images._people import name_people
from ipursuit_datasets.labels._choice import as_wanted
from ipursuit_datasets.labels._truth import Truth
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import PathLike, cause, reading
from ipursuit_datasets.sources._files import File, is_archive, natural_key, open_files

_LEFT_ALONE = {
    "video": ".mp4 .mov .m4v .avi .mkv .webm .3gp .mts .m2ts .mpg .mpeg .wmv .mp",
    "sidecar": ".xmp .aae .json .thm .pp3 .dop .xml",
    # Many of these are TIFF files, of which only a thumbnail would be read.
    "camera raw file": ".dng .cr2 .cr3 .nef .arw .orf .raf .rw2 .pef .srw",
}
_KIND_OF = {suffix: kind for kind, suffixes in _LEFT_ALONE.items() for suffix in suffixes.split()}
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Album:
    """The photos of a folder or an archive, not yet read.

    Attributes
    ----------
    source : Path
    photos : mapping
        For each photo's path in the source, a function that opens it. They come in the order that
        is quickest to read.
    skipped : list of Skipped
        The videos, sidecar files and other files that are no photos.
    """

    source: Path
    photos: Mapping[str, Callable[[], IO[bytes]]]
    skipped: list[Skipped]

    @property
    def items(self) -> list[str]:
        """The photos' paths, sorted as people do."""
        return sorted(self.photos, key=natural_key)

    def read(self, item: str) -> bytes:
        """Return the content of a photo's file, or raise a DataError with the cause."""
        try:
            with self.photos[item]() as file:
                n_bytes = file.seek(0, io.SEEK_END)
                _limits.check_limit(n_bytes, _limits.MAX_MEMBER_BYTES, "bytes in one photo")
                file.seek(0)
                return file.read()
        except Exception as error:
            raise DataError(cause(error)) from error

    def truth(self, labels: str | None = None, label_pattern: str | None = None) -> Truth:
        """Name the person of each of `items`, with the arguments of `load_images`."""
        with reading(self.source):
            return name_people(self.items, labels=as_wanted(labels), label_pattern=label_pattern)


@dataclass(frozen=True)
class Photo:
    """An upright photo.

    Attributes
    ----------
    pixels : ndarray of uint8, of shape (height, width, 3)
        RGB, perhaps shrunk.
    size : (width, height)
        That of the photo before it was shrunk.
    """

    pixels: NDArray[np.uint8]
    size: tuple[int, int]


@contextmanager
def open_album(source: PathLike) -> Iterator[Album]:
    """List the photos in a folder with its subfolders, or in a zip or tar archive.

    Parameters
    ----------
    source : str or path
        Any other file, such as an image matrix, holds no photos.

    Examples
    --------
    >>> with open_album("~/Pictures") as album:  # doctest: +SKIP
    ...     photo = decode_photo(album.read(album.items[0]))
    """
    with ExitStack() as stack:
        with reading(source) as path:
            holds_files = path.is_dir() or is_archive(path)
            files = stack.enter_context(open_files(path)) if holds_files else []
            reasons = {file.name: why for file in files if (why := _why_no_photo(file))}
        skipped = [Skipped(name, reasons[name]) for name in sorted(reasons, key=natural_key)]
        photos = {file.name: file.open for file in files if file.name not in reasons}
        yield Album(path, photos, skipped)


def decode_photo(content: bytes, *, max_pixels: int = 25_000_000) -> Photo:
    """Decode a photo in any format that `load_images` reads, and turn it upright.

    Parameters
    ----------
    content : bytes
        The content of its file.
    max_pixels : int, default=25_000_000
        A larger photo is shrunk by a whole factor; a JPEG while it is decoded.

    Returns
    -------
    Photo

    Raises
    ------
    DataError
        If the content is damaged, or no image.

    Examples
    --------
    >>> decode_photo(b"P5 3 2 255 abcdef").pixels.shape
    (2, 3, 3)
    """
    try:
        if not content:
            raise DataError("the file is empty.")
        picture, size = read_large_picture(io.BytesIO(content), max_pixels)
    except (DataError, MemoryError):
        raise
    except Exception as error:  # Decoders raise nearly every kind.
        raise DataError(cause(error)) from error
    # Converting the whole picture at once would hold two more copies of it.
    pixels = np.empty((picture.height, picture.width, 3), np.uint8)
    for top in range(0, picture.height, _ROWS_AT_ONCE):
        bottom = min(top + _ROWS_AT_ONCE, picture.height)
        pixels[top:bottom] = np.asarray(picture.crop((0, top, picture.width, bottom)))
    return Photo(pixels, size)


def _why_no_photo(file: File) -> str | None:
    suffix = PurePosixPath(file.name).suffix.lower()
    if suffix in IMAGE_SUFFIXES:
        return None
    if suffix in _KIND_OF:
        return _KIND_OF[suffix]
    try:
        with file.open() as stream:
            return None if looks_like_picture(stream) else "not an image"
    except (OSError, DataError):
        return "not an image"
