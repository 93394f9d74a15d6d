"""The contact sheet: one picture with a row of faces for each cluster."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from ipursuit.typing import BoolArray, IntArray
from ipursuit_apps.reports.common._lettering import font
from ipursuit_apps.reports.common._page import Picture

_SIDE, _COLUMNS, _ROWS = 56, 18, 60
_INK, _RED = "#282828", "#d62839"


def save_contact_sheet(
    folder: Path,
    face: Callable[[int], Image.Image],
    members: Mapping[int, IntArray],
    mistakes: BoolArray,
) -> Picture:
    """Draw a row for each of the first clusters in `members`, which lists their faces."""
    rows = {k: _sample(members[k], mistakes) for k in sorted(list(members)[:_ROWS])}
    sides = face(0).size
    width, height = (max(1, round(side * _SIDE / max(sides))) for side in sides)
    left, margin = 60, 12
    n_columns = max(map(len, rows.values()), default=0)
    size = (left + n_columns * (width + 2) + margin, len(rows) * (height + 6) + 2 * margin)

    sheet = Image.new("RGB", size, "white")
    draw = ImageDraw.Draw(sheet)
    for row, (cluster, shown) in enumerate(rows.items()):
        y = margin + row * (height + 6)
        draw.text((left - 12, y + height / 2), str(cluster), _INK, font(18), anchor="rm")
        for column, index in enumerate(shown.tolist()):
            x = left + column * (width + 2)
            sheet.paste(face(index).resize((width, height), Image.Resampling.BILINEAR), (x, y))
            if mistakes[index]:
                _mark_mistake(draw, x, y, width, height)
    sheet.save(folder / "contact_sheet.png", compress_level=1)

    caption = "A row for each cluster, sampled from its most to its least confident face."
    if len(rows) < len(members):
        caption += f" These are the {len(rows)} largest."
    if mistakes.any():
        caption += " Mistakes carry a cross."
    return Picture("contact_sheet.png", "Contact sheet", caption)


def _sample(members: IntArray, mistakes: BoolArray) -> IntArray:
    """Pick a row's faces evenly, keeping up to a third of it for mistakes."""
    if len(members) <= _COLUMNS:
        return members
    wrong = np.flatnonzero(mistakes[members])[: _COLUMNS // 3]
    others = np.setdiff1d(np.arange(len(members)), wrong)
    even = np.linspace(0, len(others) - 1, _COLUMNS - len(wrong)).round().astype(int)
    return members[np.union1d(wrong, others[even])]


def _mark_mistake(draw: ImageDraw.ImageDraw, x: int, y: int, width: int, height: int) -> None:
    draw.rectangle((x, y, x + width - 1, y + height - 1), outline=_RED, width=2)
    draw.rectangle((x, y, x + 15, y + 15), fill=_RED)
    draw.line((x + 4, y + 4, x + 11, y + 11), "white", 2)
    draw.line((x + 4, y + 11, x + 11, y + 4), "white", 2)
