"""The clusters of a hyperspectral cube's pixels, drawn where the pixels lie."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch

from ipursuit.typing import IntArray
from ipursuit_apps.reports.common._agreement import Agreement
from ipursuit_apps.reports.common._charts import chart
from ipursuit_apps.reports.common._lettering import short
from ipursuit_apps.reports.common._page import COLOURS, LEFT_OUT_COLOUR, Picture
from ipursuit_apps.reports.common._sizes import largest_clusters


def save_maps(
    folder: Path, shape: tuple[int, int], labels: IntArray, agreement: Agreement | None
) -> Iterator[Picture]:
    """Draw the clusters and, if it is known, the truth in the colours of the matched clusters."""
    clusters = largest_clusters(labels, len(COLOURS)).tolist()
    colours = dict(zip(clusters, COLOURS, strict=False))
    legend = {cluster: (f"cluster {cluster}", colour) for cluster, colour in colours.items()}
    _save(folder / "map.png", labels.reshape(shape), legend, "left out")
    yield Picture("map.png", "The map", "Each pixel, coloured by its cluster.")
    if agreement is None:
        return

    matched = {int(agreement.match[cluster]): colour for cluster, colour in colours.items()}
    groups = largest_clusters(agreement.groups, len(COLOURS)).tolist()
    taken = {matched.get(group) for group in groups}
    # Colours that no cluster has come first, so that an unmatched group passes for none.
    spare = (colour for colour in reversed(COLOURS) if colour not in taken)
    legend = {g: (short(agreement.names[g]), matched.get(g) or next(spare)) for g in groups}
    _save(folder / "truth_map.png", agreement.groups.reshape(shape), legend, "unlabelled")
    caption = "Each group has the colour of its cluster."
    yield Picture("truth_map.png", "The true map", caption)


def _save(path: Path, grid: IntArray, legend: Mapping[int, tuple[str, str]], blank: str) -> None:
    """Draw the numbers that `legend` has in their colours, -1 in white, and any other in grey."""
    entries = [*legend.values(), ("smaller ones", LEFT_OUT_COLOUR), (blank, "white")]
    entry_of = np.full(grid.max() + 2, len(legend))
    entry_of[[*legend, -1]] = [*range(len(legend)), len(legend) + 1]
    palette = (255 * to_rgba_array([colour for _, colour in entries])).round().astype(np.uint8)
    drawn = entry_of[grid]
    with chart(path, height=5.2) as axes:
        axes.imshow(palette[drawn], interpolation="nearest")
        axes.grid(visible=False)
        axes.set(xlabel="column", ylabel="row")
        used = [entries[entry] for entry in np.unique(drawn)]
        patches = [Patch(facecolor=colour, edgecolor=LEFT_OUT_COLOUR) for _, colour in used]
        names = [name for name, _ in used]
        axes.legend(patches, names, loc="upper left", bbox_to_anchor=(1, 1), labelspacing=0.3)
