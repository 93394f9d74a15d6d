"""Pictures of matrices: affinity in cluster order, confusion, and angles between subspaces."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageOps
from scipy import sparse

from ipursuit.typing import BoolArray, FloatArray, IntArray
from ipursuit_apps.reports.common._agreement import Agreement, cluster_sizes
from ipursuit_apps.reports.common._lettering import INK, MUTED, font, short
from ipursuit_apps.reports.common._page import Picture
from ipursuit_apps.reports.common._sizes import largest_clusters

SIDE = 840
MAX_CELLS = 210
SMALL_TEXT, LARGE_TEXT = 16, 26
FEW_TICKS = 20
MOST_CLUSTERS = 50  # With more, a block or a cell would be too small to see.
MOST_UNMATCHED = 15

Ticks = Sequence[tuple[float, str]]
"""Labels along an axis, each at a fraction of its length."""


def save_affinity(folder: Path, affinity: Any, labels: IntArray) -> Picture:
    """Draw a dense or sparse affinity in cluster order, pooling neighbours if it is large."""
    caption = "Links between items. Well separated clusters show as blocks on the diagonal."
    order = np.argsort(np.where(labels < 0, labels.max() + 1, labels), kind="stable")
    if len(cluster_sizes(labels)) > MOST_CLUSTERS:
        order = order[np.isin(labels[order], largest_clusters(labels, MOST_CLUSTERS))]
        caption += f" These are the {MOST_CLUSTERS} largest."
    n = len(order)
    n_cells = min(n, MAX_CELLS)
    cells = np.arange(n) * n_cells // n
    weights = 1 / np.bincount(cells)[cells]
    pool = sparse.csr_array((weights, (cells, order)), shape=(n_cells, len(labels)))
    pooled = pool @ affinity @ pool.T
    pooled = np.abs(pooled.toarray() if sparse.issparse(pooled) else pooled)
    darkest = np.quantile(pooled[pooled > 0], 0.99) if pooled.any() else 1.0

    sizes = cluster_sizes(labels[order])
    ends = np.cumsum(list(sizes.values()))
    ticks = [
        ((end - size / 2) / n, str(cluster))
        for (cluster, size), end in zip(sizes.items(), ends, strict=True)
    ]
    plot = _shade(np.sqrt(np.minimum(pooled / darkest, 1)))
    _save(folder / "affinity.png", plot, ("cluster", ticks), ("cluster", ticks))
    return Picture("affinity.png", "Affinity in cluster order", caption)


def save_confusion(folder: Path, agreement: Agreement, labels: IntArray) -> Picture:
    """Draw the counts of true group against cluster, with matched pairs on the diagonal."""
    caption = (
        "How each true group is spread over the clusters. A perfect result has one cell a row."
    )
    groups = largest_clusters(agreement.groups, MOST_CLUSTERS)
    if len(groups) < len(agreement.names):
        caption += f" These are the {len(groups)} largest of {len(agreement.names):,} groups."
    shown = np.isin(agreement.groups, groups)
    labels, match = labels[shown], agreement.match
    # Unmatched clusters come last, and the smallest of them share one column.
    held = largest_clusters(labels, len(labels))
    is_matched = np.isin(match[held], groups)
    matched = held[is_matched][np.argsort(match[held[is_matched]])]
    unmatched = largest_clusters(np.where(np.isin(labels, matched), -1, labels), MOST_UNMATCHED)
    names = [*map(str, matched), *map(str, unmatched), "…", "-1"]
    column_of = np.full(labels.max() + 2, len(names) - 2)
    column_of[[*matched, *unmatched, -1]] = [*range(len(names) - 2), len(names) - 1]
    counts = np.zeros((len(groups), len(names)), dtype=np.int64)
    np.add.at(counts, (np.searchsorted(groups, agreement.groups[shown]), column_of[labels]), 1)
    if counts[:, -2].any():
        caption += " The column … sums up the other clusters."
    columns = np.flatnonzero(counts.any(axis=0))
    counts = counts[:, columns]

    shades = np.sqrt(counts / counts.sum(axis=1, keepdims=True))
    plot = _shade(shades)
    _write_numbers(plot, counts, shades, where=counts > 0)
    _save(
        folder / "confusion.png",
        plot,
        ("cluster", _even_ticks([names[column] for column in columns])),
        ("true group", _even_ticks([agreement.names[group] for group in groups])),
    )
    return Picture("confusion.png", "Confusion matrix", caption)


def save_angles(folder: Path, smallest_angles: FloatArray, clusters: IntArray) -> Picture:
    """Draw the smallest principal angle, in degrees, between each two of `clusters`."""
    apart = ~np.eye(len(smallest_angles), dtype=bool)
    degrees = np.where(apart, smallest_angles, 90)
    shades = 1 - degrees / 90
    plot = _shade(shades)
    _write_numbers(plot, degrees.round().astype(int), shades, where=apart)
    axis = ("cluster", _even_ticks([str(cluster) for cluster in clusters]))
    _save(folder / "angles.png", plot, axis, axis)
    return Picture(
        "angles.png",
        "Smallest angles",
        "In degrees, between each two subspaces. Strongly shaded pairs are the easiest to confuse.",
    )


def _even_ticks(names: Sequence[str]) -> Ticks:
    return [((place + 0.5) / len(names), short(name)) for place, name in enumerate(names)]


def _shade(shades: FloatArray) -> Image.Image:
    grey = Image.fromarray((255 * shades).astype(np.uint8))
    shrinks = max(shades.shape) > SIDE
    grey = grey.resize((SIDE, SIDE), Image.Resampling.BOX if shrinks else Image.Resampling.NEAREST)
    return ImageOps.colorize(grey, black="#ffffff", mid="#7db6e0", white="#1560a8")


def _write_numbers(
    plot: Image.Image, numbers: IntArray, shades: FloatArray, where: BoolArray
) -> None:
    height, width = SIDE / numbers.shape[0], SIDE / numbers.shape[1]
    size = int(min(36, 0.7 * height, 1.3 * width / len(str(numbers.max()))))
    if size < 8:
        return
    draw = ImageDraw.Draw(plot)
    for row, column in np.argwhere(where):
        centre = ((column + 0.5) * width, (row + 0.5) * height)
        ink = "white" if shades[row, column] > 0.75 else INK
        draw.text(centre, str(numbers[row, column]), ink, font(size), anchor="mm")


def _spaced(ticks: Ticks, gap: float) -> list[tuple[float, str]]:
    """Return the ticks in pixels, without those that would overlap."""
    kept: list[tuple[float, str]] = []
    for fraction, name in ticks:
        if not kept or fraction * SIDE - kept[-1][0] >= gap:
            kept.append((fraction * SIDE, name))
    return kept


def _save(
    path: Path, plot: Image.Image, across: tuple[str, Ticks], down: tuple[str, Ticks]
) -> None:
    """Put titled axes round a plot."""
    text_size = LARGE_TEXT if max(len(across[1]), len(down[1])) <= FEW_TICKS else SMALL_TEXT
    small, large = font(text_size), font(LARGE_TEXT)
    rows = _spaced(down[1], text_size + 2)
    digits = max((len(name) for _, name in across[1]), default=1)
    left = 56 + int(max((small.getlength(name) for _, name in rows), default=0))
    top = 20
    figure = Image.new("RGB", (left + SIDE + 20, top + SIDE + 80), "white")
    figure.paste(plot, (left, top))

    draw = ImageDraw.Draw(figure)
    draw.rectangle((left - 1, top - 1, left + SIDE, top + SIDE), outline="#b9c0ca")
    for offset, name in rows:
        draw.text((left - 8, top + offset), name, MUTED, small, anchor="rm")
    for offset, name in _spaced(across[1], 0.64 * text_size * digits + 6):
        draw.text((left + offset, top + SIDE + 8), name, MUTED, small, anchor="mt")
    draw.text((left + SIDE / 2, top + SIDE + 56), across[0], INK, large, anchor="mm")
    title = Image.new("RGB", (SIDE, 32), "white")
    ImageDraw.Draw(title).text((SIDE / 2, 16), down[0], INK, large, anchor="mm")
    figure.paste(title.transpose(Image.Transpose.ROTATE_90), (8, top))
    figure.save(path, compress_level=3)
