"""The gallery: clustered faces to look through, correct and download."""

import hashlib
import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ipursuit.typing import BoolArray, IntArray
from ipursuit_apps.console._text import encodable
from ipursuit_apps.photos._corrections import LEFT_OUT, NOT_A_FACE
from ipursuit_apps.photos._faces import AlbumFaces
from ipursuit_apps.reports.common._agreement import Agreement, compare
from ipursuit_apps.reports.common._content import Clustering, Run
from ipursuit_apps.reports.common._matrices import save_affinity, save_confusion
from ipursuit_apps.reports.common._page import jpeg_address, write_page
from ipursuit_apps.reports.faces import _thumbnails
from ipursuit_apps.reports.faces._contact_sheet import save_contact_sheet
from ipursuit_apps.results._export import PICTURES
from ipursuit_apps.results._labels import LabelTable
from ipursuit_datasets import ImageSet

NEIGHBORS_SHOWN = 12
_PHOTO_FACE_WIDTH = 68
_MOST_PORTRAITS = 400  # The smaller clusters of a larger run show their first face.


@dataclass(frozen=True)
class Gallery:
    """Clustered faces, cropped or found in photos, and their labels.csv as `table`.

    `affinity` is a dense or sparse square matrix over the faces. `neighbors` has a row of faces
    for each face, best first, -1 for none. A method may have neither. `digests` name the faces'
    files by content, and `is_held` marks the faces that earlier corrections fixed. `questions`
    are pairs of clusters that may be one person. `preview` gives the JPEG file for a digest.
    """

    run: Run
    faces: ImageSet | AlbumFaces
    clustering: Clustering
    table: LabelTable
    affinity: Any = None
    neighbors: IntArray | None = None
    digests: Sequence[str] | None = None
    is_held: BoolArray | None = None
    questions: Sequence[Sequence[int]] = ()
    preview: Callable[[str], bytes] | None = None


@dataclass(frozen=True)
class _Pictures:
    """A function that draws a face, the addresses of the sprite sheets, and the mean faces."""

    face: Callable[[int], Image.Image]
    sheets: list[str]
    portraits: Mapping[int, Any]


def write_gallery(folder: Path, content: Gallery) -> None:
    """Write index.html, contact_sheet.png and, where they apply, the matrices and the photos."""
    faces, labels = content.faces, content.clustering.labels
    agreement = compare(faces.labels, labels)
    mistakes = agreement.mistakes if agreement else np.zeros(len(labels), dtype=bool)
    members = _members(content.clustering)
    # The index shows each cluster's first face, and should not need every sprite sheet for that.
    firsts, others = ([rows[part] for rows in members.values()] for part in np.s_[:1, 1:])
    order = np.concatenate([*firsts, *others, np.flatnonzero(labels < 0)])
    if isinstance(faces, AlbumFaces):
        pictures = _save_photo_pictures(folder, faces, order, content.preview)
        face_width = _PHOTO_FACE_WIDTH
    else:
        pictures = _cropped_pictures(faces, order, members)
        face_width = _face_width(len(labels) / max(1, len(members)))

    matrices = []
    if content.affinity is not None:
        matrices.append(save_affinity(folder, content.affinity, labels))
    if agreement:
        matrices.append(save_confusion(folder, agreement, labels))

    data = _rows(content, order)
    data["fingerprint"] = hashlib.sha256(json.dumps(data).encode()).hexdigest()
    data |= _further_columns(content)
    data |= {
        "match": _matched_names(agreement),
        "portraits": pictures.portraits,
        "sheetSide": _thumbnails.SHEET_SIDE,
        "questions": content.questions,
        "pictures": PICTURES,
        "userReasons": {"notAFace": NOT_A_FACE, "leftOut": LEFT_OUT},
    }
    width, height = pictures.face(0).size
    write_page(
        folder / "index.html",
        "faces/gallery.html",
        run=content.run,
        clustering=content.clustering,
        skipped=faces.skipped,
        n_photos=len(set(faces.items)) if isinstance(faces, AlbumFaces) else None,
        agreement=agreement,
        matrices=matrices,
        contact_sheet=save_contact_sheet(folder, pictures.face, members, mistakes),
        sheets=pictures.sheets,
        face_width=face_width,
        aspect=width / height,
        data=data,
    )


def _members(clustering: Clustering) -> dict[int, IntArray]:
    """List each cluster's faces, most confident first. The largest cluster comes first."""
    labels = clustering.labels
    order = np.lexsort((-clustering.confidence, labels))
    clusters, starts = np.unique(labels[order], return_index=True)
    pairs = zip(clusters.tolist(), np.split(order, starts[1:]), strict=True)
    return {k: rows for k, rows in sorted(pairs, key=lambda pair: -len(pair[1])) if k >= 0}


def _cropped_pictures(
    faces: ImageSet, order: IntArray, members: Mapping[int, IntArray]
) -> _Pictures:
    small = _thumbnails.shrink(faces.images)

    def face(index: int) -> Image.Image:
        return Image.fromarray(small[index])

    # Tiny faces are enlarged, and so are their flaws.
    quality = 78 if small[0].size > 2500 else 88
    sheets = [jpeg_address(sheet, quality) for sheet in _thumbnails.sprite_sheets(face, order)]
    largest = list(members.items())[:_MOST_PORTRAITS]
    return _Pictures(face, sheets, {k: _portrait_strip(small[rows]) for k, rows in largest})


def _save_photo_pictures(
    folder: Path, faces: AlbumFaces, order: IntArray, preview: Callable[[str], bytes] | None
) -> _Pictures:
    """Write the pictures as files beside the page, so that a browser loads only those in view."""

    def face(index: int) -> Image.Image:
        return Image.open(io.BytesIO(faces.thumbnails[index]), formats=["JPEG"])

    (folder / PICTURES).mkdir()
    sheets = []
    for number, sheet in enumerate(_thumbnails.sprite_sheets(face, order)):
        sheets.append(f"{PICTURES}/faces-{number}.jpg")
        sheet.save(folder / sheets[-1], quality=85)
    if preview:
        for digest in set(faces.digests):
            (folder / PICTURES / f"{digest}.jpg").write_bytes(preview(digest))
    return _Pictures(face, sheets, {})


def _face_width(faces_a_card: float) -> int:
    """Return a width in pixels at which the faces of a typical card fill it."""
    return int(np.clip(370 / np.sqrt(faces_a_card), 46, 76))


def _row_of_face(content: Gallery) -> IntArray:
    faceless = [entry.position for entry in content.faces.skipped if entry.position is not None]
    return np.delete(np.arange(len(content.table.clusters)), faceless)


def _rows(content: Gallery, order: IntArray) -> dict[str, Any]:
    """Return the first columns of labels.csv, with each row's sprite tile and neighbouring rows."""
    table, row_of_face = content.table, _row_of_face(content)
    tiles = np.full(len(table.clusters), -1)
    tiles[row_of_face[order]] = np.arange(len(order))

    neighbors = None
    if content.neighbors is not None:
        best = content.neighbors[:, :NEIGHBORS_SHOWN]
        neighbors = np.full((len(tiles), best.shape[1]), -1)
        neighbors[row_of_face] = np.where(best >= 0, row_of_face[best], -1)
    return {
        "items": [encodable(item) for item in table.items or ()],
        "clusters": table.clusters.tolist(),
        "confidence": [round(value, 4) for value in table.confidence.tolist()],
        "truth": None if table.truth is None else [encodable(t) for t in table.truth.tolist()],
        "tiles": tiles.tolist(),
        "neighbors": None if neighbors is None else neighbors.tolist(),
    }


def _further_columns(content: Gallery) -> dict[str, Any]:
    table, faces, rows = content.table, content.faces, _row_of_face(content).tolist()

    def by_row(values: Sequence[Any] | None) -> list[Any] | None:
        if values is None:
            return None
        return list(map(dict(zip(rows, values, strict=True)).get, range(len(table.clusters))))

    named = zip(table.clusters.tolist(), table.columns.get("name", ()), strict=False)
    held = [] if content.is_held is None else content.clustering.labels[content.is_held].tolist()
    album = faces if isinstance(faces, AlbumFaces) else None
    return {
        "reasons": {row: encodable(reason) for row, reason in table.reasons.items()},
        "names": {cluster: name for cluster, name in named if name},
        "held": sorted(set(held)),
        "isCorrected": "suggested" in table.columns,
        "digests": by_row(content.digests),
        "boxes": by_row(album.boxes.tolist() if album else None),
        "sizes": by_row(album.sizes.tolist() if album else None),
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
