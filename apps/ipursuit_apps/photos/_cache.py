"""The faces of each photo, kept by the file's content and the models' checksum."""

import tempfile
from base64 import b64decode
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from ipursuit_apps.benchmark._journal import Journal
from ipursuit_apps.console._terminal import warn
from ipursuit_apps.photos._describing import VERSION

# Saving a photo again moves an embedding by about 0.1, and another photo of the person by 0.4.
_SAME_SHOT = 0.25


@dataclass(frozen=True)
class PhotoFaces:
    """A photo's upright width and height, and its faces. Thumbnails are JPEG files."""

    size: tuple[int, int]
    boxes: list[list[int]]
    embeddings: list[NDArray[np.float32]]
    thumbnails: list[bytes]


class FaceCache:
    """A file for each photo under `root`. Only the user may enter it, for it shows who is who."""

    def __init__(self, root: Path, checksum: str) -> None:
        self._root = root
        self._journals = [Journal(root, checksum, VERSION)]

    def get(self, digest: str) -> PhotoFaces | None:
        """Return what was kept, or None if there is nothing or it is damaged."""
        try:
            entry = self._entry(digest)
            boxes, thumbnails = entry["boxes"], list(map(b64decode, entry["thumbnails"]))
            values = np.frombuffer(b64decode(entry["embeddings"]), "<f4")
            embeddings = np.split(values, len(boxes)) if boxes else []
            return PhotoFaces(tuple(entry["size"]), boxes, embeddings, thumbnails)
        except (KeyError, ValueError, TypeError):
            return None

    def preview(self, digest: str) -> bytes:
        """Return a small JPEG file of the whole photo."""
        return b64decode(self._entry(digest).get("preview", ""))

    def differ(self, first: str, second: str) -> bool:
        """Tell whether two files are known to be different shots, with no face in common."""
        one, other = self.get(first), self.get(second)
        if not (one and other and one.boxes and other.boxes):
            return False
        return bool(cdist(one.embeddings, other.embeddings).min() > _SAME_SHOT)

    def keep(self, digest: str, entry: dict[str, Any]) -> None:
        """Save an entry. A read-only home folder is no reason to give up the run."""
        if len(self._journals) == 1:
            try:
                self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
                return self._journals[0].keep(digest, entry)
            except OSError as error:
                warn(f"cannot keep faces in {self._root} ({error.strerror}) for the next run.")
                self._scratch = tempfile.TemporaryDirectory()
                self._journals.append(Journal(Path(self._scratch.name)))
        return self._journals[1].keep(digest, entry)

    def _entry(self, digest: str) -> dict[str, Any]:
        return next(filter(None, (journal.get(digest) for journal in self._journals[::-1])), {})
