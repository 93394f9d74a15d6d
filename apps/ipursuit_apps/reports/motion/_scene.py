"""A sequence as the player and the motion figures show it: its stage, and its coloured layers."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit.typing import FloatArray, IntArray
from ipursuit_apps.reports.common._agreement import Agreement, cluster_sizes
from ipursuit_apps.reports.common._page import colour_of
from ipursuit_apps.reports.motion._preview import fit_to_preview
from ipursuit_datasets import TrackSet

MAX_POSITIONS = 6_000_000
# Tracks without a picture get this margin, and a stage whose width in heights lies in this range.
MARGIN = 0.04
TALLEST, WIDEST = 0.6, 3.5


@dataclass(frozen=True)
class Scene:
    """Tracks on a stage that runs from 0 to 1 both ways, and whose width is `aspect` heights.

    `positions` has shape (n_tracks, n_frames, 2), with NaN where a point is unseen. Of a sequence
    with more than MAX_POSITIONS, it holds every `step`-th frame. `key_frame` is the one that
    stands for the sequence in a still. `masks` may have one for each picture.
    """

    positions: FloatArray
    aspect: float
    frame_numbers: list[int]
    pictures: list[NDArray[np.uint8]]
    has_video: bool
    step: int
    key_frame: int
    masks: Sequence[NDArray[np.uint8]] = ()

    @classmethod
    def of(cls, sequence: TrackSet) -> Self:
        n_tracks, n_frames, _ = sequence.tracks.shape
        step = math.ceil(n_tracks * n_frames / MAX_POSITIONS)
        corner, size = _stage(sequence)
        numbers = sequence.frame_numbers or range(n_frames)
        positions: FloatArray = (sequence.tracks[:, ::step] - corner) / size
        if len(sequence.pictures) == 1:
            positions, key_frame = fit_to_preview(positions, sequence.pictures[0])
        else:
            key_frame = _full_middle_frame(positions)
        return cls(
            positions=positions.astype(np.float32),
            aspect=float(size[0] / size[1]),
            frame_numbers=[int(number) for number in numbers[::step]],
            pictures=sequence.pictures[::step],
            has_video=len(sequence.pictures) > 1,
            step=step,
            key_frame=key_frame,
        )

    @cached_property
    def points_per_frame(self) -> IntArray:
        return _count_seen(self.positions)

    def picture(self, frame: int) -> Image.Image:
        """Return the video's frame, or else the preview."""
        if self.has_video:
            return Image.fromarray(self.pictures[frame])
        # Previews come with the true motions marked in colour, which would pass for the result.
        return Image.fromarray(self.pictures[0]).convert("L")


def _count_seen(positions: FloatArray) -> IntArray:
    return np.count_nonzero(~np.isnan(positions[..., 0]), axis=0)


def _full_middle_frame(positions: FloatArray) -> int:
    counts = _count_seen(positions)
    full = np.flatnonzero(counts >= 0.8 * counts.max())
    return int(full[len(full) // 2])


def _stage(sequence: TrackSet) -> tuple[FloatArray, FloatArray]:
    """Return the top left corner and the size of what is shown, in the tracks' units."""
    if sequence.frame_size:
        return np.zeros(2), np.array(sequence.frame_size, dtype=np.float64)
    if sequence.pictures:
        return np.zeros(2), np.array(sequence.pictures[0].shape[1::-1], dtype=np.float64)
    low, high = np.nanmin(sequence.tracks, axis=(0, 1)), np.nanmax(sequence.tracks, axis=(0, 1))
    width, height = high - low if (high > low).any() else np.ones(2)
    size = np.array([max(width, TALLEST * height), max(height, width / WIDEST)]) * (1 + 2 * MARGIN)
    return (low + high - size) / 2, size


@dataclass(frozen=True)
class Layer:
    """Tracks drawn in one colour. A motion and the true group matched to it share a `slot`."""

    name: str
    slot: int
    tracks: IntArray

    @property
    def colour(self) -> str:
        return colour_of(self.slot)


def result_layers(labels: IntArray) -> list[Layer]:
    layers = [Layer(f"Motion {k}", k, np.flatnonzero(labels == k)) for k in cluster_sizes(labels)]
    if labels.min() < 0:
        layers.append(Layer("Left out", -1, np.flatnonzero(labels < 0)))
    return layers


def truth_layers(agreement: Agreement) -> list[Layer]:
    slots = {group: cluster for cluster, group in enumerate(agreement.match.tolist())}
    spare = itertools.count(len(agreement.match))
    layers = [
        Layer(
            f"Group {name}",
            slots[group] if group in slots else next(spare),
            np.flatnonzero(agreement.groups == group),
        )
        for group, name in enumerate(agreement.names)
    ]
    return sorted(layers, key=lambda layer: layer.slot)
