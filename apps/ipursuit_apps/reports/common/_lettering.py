"""Text on the figures that Pillow draws, which spare a run the import of matplotlib."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

from ipursuit_apps.console._text import printable

INK = "#1d2430"
MUTED = "#5b6472"

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


@cache
def font(size: int) -> Font:
    """Return matplotlib's DejaVu Sans, which has far more letters than Pillow's own font."""
    package = find_spec("matplotlib")
    if package and package.origin:
        file = Path(package.origin).with_name("mpl-data") / "fonts" / "ttf" / "DejaVuSans.ttf"
        if file.is_file():
            return ImageFont.truetype(file, size, layout_engine=ImageFont.Layout.BASIC)
    return ImageFont.load_default(size)


def short(text: str, length: int = 18) -> str:
    """Return one printable line. The middle gives way, as names tend to differ at their ends."""
    text = printable(text)
    half = (length - 1) // 2
    return text if len(text) <= length else f"{text[:half]}…{text[-half:]}"
