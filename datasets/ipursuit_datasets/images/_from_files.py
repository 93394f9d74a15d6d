"""Read a folder or an archive of images, with or without a subfolder per person."""

import math
import re
from collections import Counter
from pathlib import Path
from statistics import median_high

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit_datasets._types import DataError, ImageSet, Progress, Skipped
from ipursuit_datasets.images._decoding import (
    IMAGE_SUFFIXES,
    NotAnImageError,
    SharedRange,
    read_picture,
)
from ipursuit_datasets.images._people import name_people
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import cause
from ipursuit_datasets.sources._extras import LibraryError
from ipursuit_datasets.sources._files import File, natural_key, open_files

# Yale B's images fit unshrunk. The features use far fewer pixels than this.
_MAX_SIDE = 192
# Very large collections are shrunk further, to stay within this.
_MAX_STACK_BYTES = 1_000_000_000
_LEFT_OUT_BY_NAME = {
    re.compile(r"_P\d\d_Ambient(\.\w+)?$", re.IGNORECASE): "ambient frame, not a face",
    re.compile(r"\.bad$", re.IGNORECASE): "damaged capture",
}


def read_image_files(
    source: Path,
    image_shape: tuple[int, int] | None,
    labels: str | None,
    label_pattern: str | None,
    progress: Progress | None,
) -> ImageSet:
    """Read every image in the folder or archive `source`."""
    pictures: dict[str, NDArray[np.uint8]] = {}
    unusable: dict[str, str] = {}
    others: dict[str, str] = {}
    with open_files(source) as files:
        side = min(_MAX_SIDE, math.isqrt(_MAX_STACK_BYTES // max(len(files), 1)))
        if image_shape:
            side = max(side, *image_shape)
            n_bytes = len(files) * math.prod(image_shape)
            advice = "Choose a smaller image shape."
            _limits.check_limit(n_bytes, _limits.MAX_ARRAY_BYTES, "bytes of images", advice)
        shared = SharedRange(file.open for file in files if not _reason_in_name(file.name))
        for done, file in enumerate(files, start=1):
            if reason := _reason_in_name(file.name):
                others[file.name] = reason
            else:
                try:
                    pictures[file.name] = _read_grey(file, side, shared)
                except LibraryError:
                    raise
                except Exception as error:
                    if _was_meant_as_image(file.name, error):
                        unusable[file.name] = cause(error).rstrip(".")
                    else:
                        others[file.name] = "not an image"
            if progress:
                progress("Reading images", done, len(files))
    if not pictures:
        raise DataError(_why_empty(unusable, others))

    everything = sorted([*pictures, *unusable], key=natural_key)
    items = [name for name in everything if name in pictures]
    truth = name_people(everything, labels=labels, label_pattern=label_pattern, usable=items)
    people = (
        {} if truth.labels is None else dict(zip(everything, truth.labels.tolist(), strict=True))
    )
    notes = list(truth.notes)
    skipped = [
        Skipped(name, unusable[name], position, people.get(name) or None)
        for position, name in enumerate(everything)
        if name in unusable
    ]
    skipped += [Skipped(name, others[name]) for name in sorted(others, key=natural_key)]
    shapes = [picture.shape for picture in pictures.values()]
    heights, widths = zip(*shapes, strict=True)
    height, width = image_shape or (median_high(heights), median_high(widths))
    if len(set(shapes)) > 1:
        notes.append(f"The images differ in size, and were resized to {height}×{width}.")
    known = np.array([people[name] for name in items]) if people else None
    summary = truth.summary(f"{len(items):,} image files as grey images of {height}×{width}")
    return ImageSet(_stack(pictures, items, height, width), items, known, skipped, notes, summary)


def _reason_in_name(name: str) -> str | None:
    return next((why for pattern, why in _LEFT_OUT_BY_NAME.items() if pattern.search(name)), None)


def _read_grey(file: File, max_side: int, shared: SharedRange) -> NDArray[np.uint8]:
    with file.open() as stream:
        pixels = np.asarray(read_picture(stream, "L", max_side, shared))
    # Only a constant image is blank: Yale B has true faces whose brightest pixel is 3.
    if pixels.min() == pixels.max():
        raise DataError("it is blank.")
    return pixels


def _was_meant_as_image(name: str, error: Exception) -> bool:
    if name.lower().endswith(IMAGE_SUFFIXES):
        return True
    if isinstance(error, NotAnImageError):
        return False
    # Text that happens to begin with "P1" or "BM" fails as a damaged image does.
    return isinstance(error, DataError) or not Path(name).suffix


def _why_empty(unusable: dict[str, str], others: dict[str, str]) -> str:
    if unusable:
        name = min(unusable, key=natural_key)
        return f"none of its {len(unusable):,} images can be used. {name}: {unusable[name]}."
    if others:
        counts = ", ".join(f"{why} ({n:,})" for why, n in Counter(others.values()).items())
        return f"it holds no images. Files left out: {counts}."
    return "it holds no images."


def _stack(
    pictures: dict[str, NDArray[np.uint8]], items: list[str], height: int, width: int
) -> NDArray[np.uint8]:
    """Move `pictures` into one array, last read first, so that their memory is given back."""
    places = {name: place for place, name in enumerate(items)}
    stack = np.empty((len(items), height, width), np.uint8)
    while pictures:
        name, pixels = pictures.popitem()
        if pixels.shape != (height, width):
            resized = Image.fromarray(pixels).resize((width, height), Image.Resampling.LANCZOS)
            pixels = np.asarray(resized)
        stack[places[name]] = pixels
    return stack
