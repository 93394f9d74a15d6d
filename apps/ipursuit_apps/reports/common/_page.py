"""Rendering of the templates into pages that need no server and no network."""

import base64
import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from PIL import Image

from ipursuit_apps.console._text import counted, encodable
from ipursuit_apps.reports.common._evidence import best_counts
from ipursuit_apps.reports.common._sizes import size_ranges

REPORTS = Path(__file__).parents[1]

# Okabe and Ito's colour-blind-safe hues come first; all show on light and on dark ground.
COLOURS = (
    "#2f9be0", "#e69f00", "#00b383", "#d873b0", "#d55e00",
    "#8a7bf0", "#b5bd22", "#3ccbd6", "#a9744f", "#f4a3a3",
    "#1f5fb0", "#f2d94e", "#2e7d32", "#9c2f8f", "#c62839",
    "#c3b6f7", "#6f7a14", "#0f7f8a", "#dcb88c", "#8fe0a8",
)  # fmt: skip
LEFT_OUT_COLOUR = "#8b929c"


@dataclass(frozen=True)
class Picture:
    """A figure's file in the result folder, and what the page says about it."""

    file: str
    title: str
    caption: str


def colour_of(cluster: int) -> str:
    return COLOURS[cluster % len(COLOURS)] if cluster >= 0 else LEFT_OUT_COLOUR


def write_page(path: Path, template: str, **values: Any) -> None:
    """Render a template, such as `faces/gallery.html`, to `path`."""
    page = _environment().get_template(template).render(**values)
    path.write_text(encodable(page), encoding="utf-8")


def jpeg_address(image: Image.Image, quality: int) -> str:
    """Return the image as a data: address."""
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=quality)
    return "data:image/jpeg;base64," + base64.b64encode(buffer.getbuffer()).decode("ascii")


def _percent(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}"


def _duration(seconds: float) -> str:
    if seconds >= 120:
        return f"{seconds / 60:.1f} min"
    return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.0f} s"


def _inline(names: Iterable[str]) -> Markup:
    return Markup("\n".join((REPORTS / name).read_text(encoding="utf-8") for name in names))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(REPORTS),
        autoescape=True,
        auto_reload=False,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(
        best_counts=best_counts,
        colour=colour_of,
        counted=counted,
        duration=_duration,
        inline=_inline,
        percent=_percent,
        size_ranges=size_ranges,
        thousands="{:,}".format,
    )
    return environment
