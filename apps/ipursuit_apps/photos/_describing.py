"""What a worker does with one photo: its faces, their thumbnails, and a preview."""

import io
import tempfile
from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit.faces import FaceModels, find_faces
from ipursuit_datasets import DataError, LibraryError, decode_photo

# Raise it with any change to what `describe_photo` returns, so that cached faces are found anew.
VERSION = 1
THUMBNAIL_SIDE = 96
_PREVIEW_SIDE = 800

_loaded: dict[str, FaceModels] = {}


def describe_photo(
    digest: str, content: bytes, checksum: str, folder: Path, cache: Path | None, *carried: Any
) -> tuple[str, dict[str, Any]]:
    """Return `digest`, and the photo's faces or its `damage` as values that JSON can hold.

    The models are read from `folder`, unless `carried` has each file's name and content in turn.
    """
    try:
        photo = decode_photo(content)
    except LibraryError:
        raise
    except DataError as error:
        return digest, {"damage": str(error).rstrip(".")}
    if checksum not in _loaded:
        _loaded[checksum] = _unpacked(carried) if carried else FaceModels(folder, cache=cache)
    faces = find_faces(photo.pixels, _loaded[checksum])

    size = np.array(photo.size)
    scale = size / photo.pixels.shape[1::-1]
    starts = np.rint(faces.boxes[:, :2] * scale)
    sides = np.minimum(np.rint(faces.boxes[:, 2:] * scale), size - starts)
    return digest, {
        "size": photo.size,
        "boxes": np.hstack([starts, sides]).astype(int).tolist(),
        "embeddings": b64encode(faces.embeddings.astype("<f4").tobytes()).decode(),
        "thumbnails": [_jpeg(chip, THUMBNAIL_SIDE, quality=88) for chip in faces.chips],
        "preview": _jpeg(photo.pixels, _PREVIEW_SIDE, quality=75) if len(starts) else "",
    }


def _unpacked(carried: Sequence[Any]) -> FaceModels:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in zip(carried[::2], carried[1::2], strict=True):
            Path(folder, name).write_bytes(content)
        return FaceModels(folder).load()


def _jpeg(pixels: NDArray[np.uint8], longest_side: int, quality: int) -> str:
    picture, encoded = Image.fromarray(pixels), io.BytesIO()
    picture.thumbnail((longest_side, longest_side))
    picture.save(encoded, "JPEG", quality=quality)
    return b64encode(encoded.getbuffer()).decode()
