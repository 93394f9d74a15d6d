"""The gallery: clustered faces to look through, correct and download."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit.typing import IntArray
from ipursuit_apps.console._text import encodable
from ipursuit_apps.reports.common._agreement import Agreement, cluster_sizes, compare
from ipursuit_apps.reports.common._content import Clustering, Run
from ipursuit_apps.reports.common._matrices import save_affinity, save_confusion
from ipursuit_apps.reports.common._page import jpeg_address, write_page
from ipursuit_apps.reports.faces import _thumbnails
from ipursuit_apps.results._labels import LabelTable
from ipursuit_datasets import ImageSet

NEIGHBORS_SHOWN = 12


@dataclass(frozen=True)
class Gallery:
    """Clustered faces, and their labels.csv as `table`.

    `affinity` is a dense or sparse square matrix over the images. `neighbors` has a row of image
    indices for each image, best first, -1 for none. A method may have neither.
    """

    run: Run
    faces: ImageSet
    clustering: Clustering
    table: LabelTable
    affinity: Any = None
    neighbors: NDArray[np.integer[Any]] | None = None


def write_gallery(folder: Path, content: Gallery) -> None:
    """Write index.html, contact_sheet.png and, where they apply, the two matrices."""
    labels = content.clustering.labels
    agreement = compare(content.faces.labels, labels)
    mistakes = agreement.mistakes if agreement else np.zeros(len(labels), dtype=bool)
    faces = _thumbnails.shrink(content.faces.images)
    order = _display_order(content.clustering)
    members = {cluster: order[labels[order] == cluster] for cluster in cluster_sizes(labels)}

    matrices = []
    if content.affinity is not None:
        matrices.append(save_affinity(folder, content.affinity, labels))
    if agreement:
        matrices.append(save_confusion(folder, agreement, labels))

    data = _rows(content, order)
    data["fingerprint"] = hashlib.sha256(json.dumps(data).encode()).hexdigest()
    data["reasons"] = {row: encodable(reason) for row, reason in content.table.reasons.items()}
    data["match"] = _matched_names(agreement)
    data["portraits"] = {k: _portrait_strip(faces[rows]) for k, rows in members.items()}
    data["sheetSide"] = _thumbnails.SHEET_SIDE
    write_page(
        folder / "index.html",
        "faces/gallery.html",
        run=content.run,
        clustering=content.clustering,
        skipped=content.faces.skipped,
        agreement=agreement,
        matrices=matrices,
        contact_sheet=_thumbnails.save_contact_sheet(folder, faces, members, mistakes),
        sheets=_thumbnails.sprite_sheets(faces[order]),
        face_width=_face_width(len(labels) / max(1, len(members))),
        aspect=faces.shape[2] / faces.shape[1],
        data=data,
    )


def _face_width(faces_a_card: float) -> int:
    """Return a width in pixels at which the faces of a typical card fill it."""
    return int(np.clip(370 / np.sqrt(faces_a_card), 46, 76))


def _display_order(clustering: Clustering) -> IntArray:
    return np.lexsort((-clustering.confidence, clustering.labels))


def _rows(content: Gallery, order: IntArray) -> dict[str, Any]:
    """Return the columns of labels.csv, with each row's sprite tile and neighbouring rows."""
    faces, table = content.faces, content.table
    unreadable = [entry.position for entry in faces.skipped if entry.position is not None]
    row_of_image = np.delete(np.arange(len(table.clusters)), unreadable)
    tiles = np.full(len(table.clusters), -1)
    tiles[row_of_image[order]] = np.arange(len(order))

    neighbors = None
    if content.neighbors is not None:
        best = content.neighbors[:, :NEIGHBORS_SHOWN]
        neighbors = np.full((len(tiles), best.shape[1]), -1)
        neighbors[row_of_image] = np.where(best >= 0, row_of_image[best], -1)
    return {
        "items": [encodable(item) for item in table.items or ()],
        "clusters": table.clusters.tolist(),
        "confidence": [round(value, 4) for value in table.confidence.tolist()],
        "truth": None if table.truth is None else [encodable(t) for t in table.truth.tolist()],
        "tiles": tiles.tolist(),
        "neighbors": None if neighbors is None else neighbors.tolist(),
    }


def _matched_names(agreement: Agreement | None) -> dict[int, str]:
    if agreement is None:
        return {}
    pairs = enumerate(agreement.match.tolist())
    return {cluster: encodable(agreement.names[group]) for cluster, group in pairs if group >= 0}


def _portrait_strip(faces: _thumbnails.Faces) -> dict[str, Any]:
    portraits = _thumbnails.portraits(faces)
    strip = Image.fromarray(np.hstack(list(portraits)))
    return {"count": len(portraits), "address": jpeg_address(strip, quality=80)}
