"""Keep a short stretch of a video, from which the figures are drawn."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit.typing import IntArray
from ipursuit_apps.reports.common._page import Picture
from ipursuit_apps.reports.motion._figures import ANIMATION_FRAMES, save_figures
from ipursuit_apps.reports.motion._scene import Layer, Scene
from ipursuit_datasets import Sightings, TrackSet, Video

_LONGEST = 2 * ANIMATION_FRAMES


class Excerpt:
    """The stretch in which most moves, where `areas` says how much does in each frame."""

    def __init__(self, areas: Sequence[int]) -> None:
        length = min(len(areas), _LONGEST)
        start = int(np.convolve(areas, np.ones(length), "valid").argmax())
        self._places = range(start, start + length, math.ceil(length / ANIMATION_FRAMES))
        self._pictures: list[NDArray[np.uint8]] = []
        self._masks: list[NDArray[np.uint8]] = []
        self._seen: list[Sightings] = []

    def add(
        self, place: int, picture: NDArray[np.uint8], mask: NDArray[np.uint8], seen: Sightings
    ) -> None:
        if place in self._places:
            self._pictures.append(np.asarray(Image.fromarray(picture).convert("L")))
            self._masks.append(mask)
            self._seen.append(replace(seen, frame=None))

    def save_figures(self, folder: Path, video: Video, labels: IntArray) -> list[Picture]:
        ids = np.unique(np.concatenate([seen.ids for seen in self._seen]))
        tracks = np.full((max(1, len(ids)), len(self._seen), 2), np.nan)
        for frame, seen in enumerate(self._seen):
            tracks[np.searchsorted(ids, seen.ids), frame] = seen.positions
        sequence = TrackSet(
            video.name,
            tracks,
            items=[],
            labels=None,
            frame_size=video.size,
            pictures=self._pictures,
            frame_numbers=[video.numbers[place] for place in self._places],
        )
        scene = Scene.of(sequence)
        numbers = np.unique(np.concatenate([[0], *(mask[mask > 0] for mask in self._masks)]))
        layers = [
            Layer(name_of(number), number, np.flatnonzero(labels[ids] == number))
            for number in numbers.tolist()
        ]
        scene = replace(scene, masks=self._masks[:: scene.step])
        return save_figures(folder, scene, layers, [], ids[:0])


def name_of(number: int) -> str:
    return f"Object {number}" if number else "Background"
