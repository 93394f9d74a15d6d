"""Weigh motion against appearance, to say how likely each region is to be a moving object.

A first guess needs nothing but the frames. It shows where the background is, so that its subspace
can be fitted, and what the objects look like. The guess is then revised a few times with those.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ipursuit.motion.masks._background import departure, follow, innovation, quantile
from ipursuit.motion.masks._graph import RegionGraph, enclosure
from ipursuit.motion.masks._palette import Palette
from ipursuit.motion.masks._shots import Frame
from ipursuit.motion.masks._superpixels import cells_from_edge
from ipursuit.typing import FloatArray

Cues = Mapping[str, FloatArray]

# Log odds for each unit of a cue. docs/video.md says how they were chosen.
FIRST_GUESS = {"fast": 4.1, "matched": 4.8, "enclosed": 1.9, "colour": 0.5, "edge": -4.4, "": -5.6}
REVISION = {"lasting": 4.1, "near": 4.5, "colour": 0.3, "matched": 1.7, "new": 1.0, "": -6.6}
REVISIONS = 3

# The share of a frame that sets the scale of "fast": the size of the smallest likely object.
_TOP_SHARE = 0.01
# The values at which a cue is half way to certain.
_SLOW_PIXELS, _GREY_LEVELS, _COLOUR_STEPS, _DEVIATIONS = 0.5, 2.0, 15.0, 3.0
# How much evidence is left a frame later: of motion, and of being an object.
_SHORT_MEMORY, _LONG_MEMORY = 0.9, 0.97


@dataclass(frozen=True)
class Evidence:
    """For each frame and region: the `belief` that it is an object, from 0 to 1, and the
    `proof` that it moves in this very frame, in standard deviations of the background."""

    belief: FloatArray
    proof: FloatArray


def weigh(frames: Sequence[Frame]) -> Evidence:
    """Judge the regions of two or more frames of one shot."""
    window = Window(frames)
    belief = _combined(window.first_cues(), FIRST_GUESS)
    novelty = window.novelty(belief)
    for _ in range(REVISIONS):
        belief = _combined(window.later_cues(belief, novelty), REVISION)
    # A false flow on a blank wall is new to the background too, but matches no better.
    return Evidence(belief, novelty * _saturated(window.gain, _GREY_LEVELS / 4))


class Window:
    """The measurements on some frames, and the cues that are made of them."""

    def __init__(self, frames: Sequence[Frame]) -> None:
        self._frames, self._graph = frames, RegionGraph(frames)
        self._areas = np.array([frame.regions.area for frame in frames])
        self._palette = Palette(np.array([frame.regions.colour for frame in frames]), self._areas)
        self._tracks = [follow(frames, time) for time in range(len(frames))]
        # People who film keep their subject off the edge, so the background is sought there.
        self._edge = np.exp(-cells_from_edge(*self._graph.grid) / 3).astype(np.float32)
        trust = (self._areas > 0) * (0.15 + self._edge)
        measures = list(map(departure, frames, self._tracks, trust))
        self._speed, self.gain = np.maximum(measures, 0).swapaxes(0, 1)
        self._noise = np.median(self._speed, axis=1, keepdims=True)

    def first_cues(self) -> Cues:
        graph, evenly = self._graph, np.ones_like(self._speed)
        fast = _beside_the_top(self._speed - self._noise, _SLOW_PIXELS)
        matched = _saturated(self.gain, _GREY_LEVELS)
        steps = np.array([enclosure(frame.regions) for frame in self._frames], np.float32)
        return {
            "fast": graph.smooth(graph.carry(np.sqrt(fast), evenly, _SHORT_MEMORY)),
            "matched": graph.carry(matched, evenly, _SHORT_MEMORY),
            "enclosed": graph.smooth(_saturated(steps, _COLOUR_STEPS)),
            "colour": self._palette.preference(graph.smooth(fast) ** 2),
            "edge": graph.smooth(self._edge * evenly),
        }

    def novelty(self, belief: FloatArray) -> FloatArray:
        """Return the innovation of each region's track, beside those of the likely background."""
        clear = 1 - np.maximum(belief, self._graph.blur(belief, 1))
        trust = (self._areas > 0) * clear**4 * (0.65 + self._edge) + 1e-6
        return np.array(list(map(innovation, self._frames, self._tracks, trust)))

    def later_cues(self, belief: FloatArray, novelty: FloatArray) -> Cues:
        graph = self._graph
        # Frames in which the objects move clearly speak for those in which they rest. And to
        # have moved proves an object, while to keep still proves little.
        speeds = list(map(quantile, self._speed, belief**2 * self._areas + 1e-4))
        clarity = np.log1p(np.array(speeds)[:, None] / (self._noise + 0.05)) ** 2 + 0.01
        return {
            "lasting": graph.smooth(graph.carry(belief, clarity * (0.2 + belief), _LONG_MEMORY)),
            "near": np.sqrt(graph.blur(belief, 2, frames=1)),
            "colour": self._palette.preference(belief),
            "matched": np.sqrt(_beside_the_top(self.gain, _GREY_LEVELS)),
            "new": _saturated(novelty**2, _DEVIATIONS**2),
        }


def _combined(cues: Cues, weights: Mapping[str, float]) -> FloatArray:
    return expit(sum(weights[name] * cue for name, cue in cues.items()) + weights[""])


def _saturated(values: FloatArray, half: float) -> FloatArray:
    return values / (values + half)


def _beside_the_top(values: FloatArray, least: float) -> FloatArray:
    """Scale each frame's values from 0 to 1, where 1 is that of its top regions, or `least`."""
    top = np.quantile(values, 1 - _TOP_SHARE, axis=1, keepdims=True)
    return np.clip(values / np.maximum(top, least), 0, 1).astype(np.float32)
