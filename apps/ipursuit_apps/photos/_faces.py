"""The faces of an album as one table, with a row for each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import IntArray
from ipursuit_apps.photos._scanning import Scan
from ipursuit_datasets import Skipped

NO_FACE = "no face found"


@dataclass(frozen=True)
class AlbumFaces:
    """Each face with its photo's `items`, `digests` and `sizes` (width, height).

    `thumbnails` are JPEG files, and `labels` the true people. `skipped` has the photos without a
    face and the damaged ones, each with the position of its row among all rows.
    """

    items: list[str]
    digests: list[str]
    sizes: IntArray
    boxes: IntArray
    embeddings: NDArray[np.float32]
    thumbnails: list[bytes]
    labels: NDArray[np.str_] | None
    skipped: list[Skipped]

    @classmethod
    def collect(
        cls, photos: list[str], people: NDArray[np.str_] | None, scan: Scan
    ) -> "AlbumFaces":
        """A photo's true label, in `people`, goes to the face nearest its centre."""
        items: list[str] = []
        skipped: list[Skipped] = []
        sizes, boxes, embeddings, thumbnails, truth = [], [], [], [], []
        for number, item in enumerate(photos):
            person = "" if people is None else str(people[number])
            faces = None if item in scan.damage else scan.faces[scan.digests[item]]
            if faces is None or not faces.boxes:
                reason = scan.damage.get(item, NO_FACE)
                skipped.append(Skipped(item, reason, len(items) + len(skipped), person))
                continue
            count, central = len(faces.boxes), _central(np.array(faces.boxes), faces.size)
            items += [item] * count
            sizes += [faces.size] * count
            boxes += faces.boxes
            embeddings += faces.embeddings
            thumbnails += faces.thumbnails
            truth += [person * (face == central) for face in range(count)]
        return cls(
            items,
            [scan.digests[item] for item in items],
            np.array(sizes),
            np.array(boxes),
            np.array(embeddings),
            thumbnails,
            None if people is None else np.array(truth),
            skipped,
        )


def _central(boxes: IntArray, size: tuple[int, int]) -> int:
    offsets = 2 * boxes[:, :2] + boxes[:, 2:] - size
    return int(np.argmin((offsets**2).sum(axis=1)))
