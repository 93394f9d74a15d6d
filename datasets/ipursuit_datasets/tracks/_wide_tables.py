"""Read a table whose header names several pairs of x and y, as DeepLabCut and SLEAP write it.

The pairs are the frames of the track in each row, or the points of the frame in each row.
"""

import re
from collections import Counter, defaultdict

import numpy as np

from ipursuit_datasets._types import DataError
from ipursuit_datasets.points._two_views import TWO_VIEWS
from ipursuit_datasets.sources._doubt import Choice
from ipursuit_datasets.sources._files import natural_key
from ipursuit_datasets.sources._names import words
from ipursuit_datasets.tables._table import Table
from ipursuit_datasets.tracks._axes import ORDERS, has_frames_first
from ipursuit_datasets.tracks._columns import find_role, hidden_rows
from ipursuit_datasets.tracks._sightings import Sightings
from ipursuit_datasets.tracks._unseen import mask_meaning

Pairs = dict[str, dict[str, int]]
"""For each point or frame, the columns of "x", of "y", and of any flags under their own names."""


def find_pairs(table: Table) -> Pairs:
    """Group columns such as "x1" and "y1", "nose.x" and "nose.y", or "x" and "y" under "nose"."""
    above = [row for row in table.above if len(row) == table.n_columns and len(set(row[1:])) > 1]
    groups: Pairs = defaultdict(dict)
    n_met: Counter[tuple[str, str]] = Counter()
    for column, title in enumerate(table.header or ()):
        parts = words(re.sub(r"\(\D*\)|\[\D*\]", "", title))
        role = next((w for w in parts if w in ("x", "y", "score") or mask_meaning(w)), None)
        if role:
            parts.remove(role)
            name = " ".join([*(row[column] for row in above), *parts])
            n_met[name, role] += 1
            name = name if n_met[name, role] == 1 else f"{name} {n_met[name, role]}".strip()
            groups[name]["confidence" if role == "score" else role] = column
    return {name or "1": group for name, group in groups.items() if {"x", "y"} <= group.keys()}


def read_pairs(table: Table, pairs: Pairs, choice: Choice) -> Sightings:
    """Return a sighting for each pair in each row."""
    track, frame = find_role(table, "track"), find_role(table, "frame")
    if frame is None and not table.above and all(re.search(r"\d", name) for name in pairs):
        pairs = {name: pairs[name] for name in sorted(pairs, key=natural_key)}
    columns = [group[axis] for group in pairs.values() for axis in "xy"]
    positions = table.numbers(columns).reshape(-1, len(pairs), 2)
    hidden = np.zeros(positions.shape[:2], bool)
    for place, group in enumerate(pairs.values()):
        for role in group.keys() - {"x", "y"}:
            hidden[:, place] |= hidden_rows(table, group[role], role)
    used = {column for group in pairs.values() for column in group.values()} | {track, frame}

    if order := choice.among(ORDERS):
        in_frames = order == "frames-first"
    elif frame is not None or any(row[0] == "bodyparts" for row in table.above):
        in_frames = True
    elif track is not None or len(pairs) == 2:
        in_frames = False
    else:
        seen = np.where(hidden[..., None], np.nan, positions)
        in_frames = has_frames_first(seen, "its rows", f"--key {choice.name or ''}")
    if not in_frames and len(pairs) == 2:
        raise DataError(f"it holds {TWO_VIEWS}")
    n_rows = len(table.lines)
    owners = [str(row) for row in range(n_rows)] if track is None else table.text(track)
    if in_frames:
        prefixes = [""] * n_rows if track is None else [f"{owner} " for owner in owners]
        ids = [prefix + name for prefix in prefixes for name in pairs]
        times = np.arange(n_rows, dtype=float) if frame is None else table.numbers([frame])
        times = times.repeat(len(pairs))
    else:
        ids = [owner for owner in owners for _ in pairs]
        times = np.tile(np.arange(len(pairs), dtype=float), n_rows)
    return Sightings(
        ids,
        times,
        positions.reshape(-1, 2),
        hidden.ravel(),
        np.arange(n_rows).repeat(len(pairs)),
        f"a table with a row for each {'frame' if in_frames else 'track'}",
        used,
    )
