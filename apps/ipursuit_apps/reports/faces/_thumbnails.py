"""Small faces for the gallery: sprite sheets, mean and basis faces, and the contact sheet."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from ipursuit.typing import BoolArray, IntArray
from ipursuit_apps.reports.common._lettering import font
from ipursuit_apps.reports.common._page import Picture, jpeg_address

Faces = NDArray[np.uint8]

LONGEST_SIDE = 112
PIXEL_BUDGET = 24_000_000  # about 8 MB of the page
SHEET_SIDE = 12  # faces; a browser decodes only the sheets in view
N_BASIS_FACES = 4
BASIS_SAMPLE = 96

CONTACT_SIDE = 56
CONTACT_COLUMNS = 18
CONTACT_ROWS = 60
# The contact sheet has a palette of greys, whose last entry is given to the mark of a mistake.
WHITE, RED = 254, 255


def shrink(images: Faces) -> Faces:
    """Return the images at a size that keeps the page light."""
    _, height, width = images.shape
    scale = min(LONGEST_SIDE / max(height, width), math.sqrt(PIXEL_BUDGET / images.size))
    if scale >= 1:
        return images
    # Averaging whole blocks of pixels is several times quicker than resampling.
    factor = math.ceil(1 / scale)
    return np.stack([np.asarray(Image.fromarray(image).reduce(factor)) for image in images])


def sprite_sheets(faces: Faces) -> list[str]:
    """Tile the faces, row by row, on square grids, and return those as data: addresses."""
    _, height, width = faces.shape
    quality = 78 if height * width > 2500 else 88  # tiny faces are enlarged, and so are their flaws
    sheets = []
    for start in range(0, len(faces), SHEET_SIDE**2):
        batch = faces[start : start + SHEET_SIDE**2]
        grid = np.zeros((SHEET_SIDE**2, height, width), dtype=np.uint8)
        grid[: len(batch)] = batch
        sheet = grid.reshape(SHEET_SIDE, SHEET_SIDE, height, width).swapaxes(1, 2)
        image = Image.fromarray(sheet.reshape(SHEET_SIDE * height, -1))
        sheets.append(jpeg_address(image, quality))
    return sheets


def portraits(faces: Faces) -> Faces:
    """Return the mean face, then the leading directions in which the faces vary round it."""
    mean = faces.mean(axis=0, dtype=np.float32)
    sample = faces[:: math.ceil(len(faces) / BASIS_SAMPLE)]
    spread = (sample - mean).reshape(len(sample), -1)
    energies, mixes = np.linalg.eigh(spread @ spread.T)
    rank = min(N_BASIS_FACES, np.count_nonzero(energies > 1e-5 * energies[-1] + 1))
    basis = mixes[:, ::-1][:, :rank].T @ spread
    basis /= 3 * np.sqrt(np.mean(basis**2, axis=1, keepdims=True))
    basis_faces = (127.5 * (1 + np.clip(basis, -1, 1))).reshape(rank, *mean.shape)
    # Shadows from all sides make a mean face murky, so it is brightened.
    bright_mean = mean * max(1, 225 / max(1, mean.max()))
    return np.concatenate([bright_mean[np.newaxis].round(), basis_faces]).astype(np.uint8)


def save_contact_sheet(
    folder: Path, faces: Faces, members: Mapping[int, IntArray], mistakes: BoolArray
) -> Picture:
    """Draw a row for each cluster. `members` lists its faces, most confident first."""
    largest = sorted(sorted(members, key=lambda k: -len(members[k]))[:CONTACT_ROWS])
    rows = {cluster: _sample(members[cluster], mistakes) for cluster in largest}
    scale = CONTACT_SIDE / max(faces.shape[1:])
    height, width = (max(1, round(side * scale)) for side in faces.shape[1:])
    left, margin = 60, 12
    n_columns = max(map(len, rows.values()), default=0)
    size = (left + n_columns * (width + 2) + margin, len(rows) * (height + 6) + 2 * margin)

    sheet = Image.new("L", size, WHITE)
    draw = ImageDraw.Draw(sheet)
    for row, (cluster, shown) in enumerate(rows.items()):
        y = margin + row * (height + 6)
        draw.text((left - 12, y + height / 2), str(cluster), 40, font(18), anchor="rm")
        for column, index in enumerate(shown):
            x = left + column * (width + 2)
            face = Image.fromarray(np.minimum(faces[index], WHITE))
            sheet.paste(face.resize((width, height), Image.Resampling.BILINEAR), (x, y))
            if mistakes[index]:
                _mark_mistake(draw, x, y, width, height)
    sheet.putpalette([*np.repeat([*range(WHITE), 255], 3).tolist(), 214, 40, 57])
    sheet.save(folder / "contact_sheet.png", compress_level=1)

    caption = "A row for each cluster, sampled from its most to its least confident face."
    if len(rows) < len(members):
        caption += f" These are the {len(rows)} largest."
    if mistakes.any():
        caption += " Mistakes carry a cross."
    return Picture("contact_sheet.png", "Contact sheet", caption)


def _sample(members: IntArray, mistakes: BoolArray) -> IntArray:
    """Pick a row's faces evenly, keeping up to a third of it for mistakes."""
    if len(members) <= CONTACT_COLUMNS:
        return members
    wrong = np.flatnonzero(mistakes[members])[: CONTACT_COLUMNS // 3]
    others = np.setdiff1d(np.arange(len(members)), wrong)
    even = np.linspace(0, len(others) - 1, CONTACT_COLUMNS - len(wrong)).round().astype(int)
    return members[np.union1d(wrong, others[even])]


def _mark_mistake(draw: ImageDraw.ImageDraw, x: int, y: int, width: int, height: int) -> None:
    draw.rectangle((x, y, x + width - 1, y + height - 1), outline=RED, width=2)
    draw.rectangle((x, y, x + 15, y + 15), fill=RED)
    draw.line((x + 4, y + 4, x + 11, y + 11), WHITE, 2)
    draw.line((x + 4, y + 11, x + 11, y + 4), WHITE, 2)
