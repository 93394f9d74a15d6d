"""Weigh motion against appearance, to say how likely each region is to be a moving object.

A rough suspicion shows where the background is, so that its subspace can be fitted, and what the
objects look like. Those give a first guess, which the regions then revise among themselves.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from ipursuit.motion.masks._background import departure, follow, innovation
from ipursuit.motion.masks._flow import Image
from ipursuit.motion.masks._graph import RegionGraph
from ipursuit.motion.masks._palette import Palette
from ipursuit.motion.masks._shots import Frame
from ipursuit.motion.masks._superpixels import cells_from_edge
from ipursuit.typing import FloatArray

Cues = Mapping[str, FloatArray]

# Log odds for each unit of a cue. docs/video.md says on which clips they were chosen.
_FIRST_GUESS = {"matched": 5.6, "new": 1.8, "newest": 1.9, "look": 0.7, "edge": -3.6, "": -4.5}
_REVISION = {"lasting": 3.8, "near": 2.8, "part": 3.2, "gain": 1.7, "new": 1.0, "": -7.1}
_REVISIONS = 2
_FAINTEST = 0.6

# The share of a frame that sets the scale of a cue: the size of the smallest likely object.
_TOP_SHARE = 0.01
# The values at which a cue is half way to certain.
_SLOW_PIXELS, _GREY_LEVELS, _DEVIATIONS, _SLOPE, _RESTLESS = 0.5, 2.0, 3.0, 2.0, 0.2
# How much evidence is left a frame later.
_SHORT_MEMORY, _LONG_MEMORY = 0.9, 0.96
# The sides of a bin in lightness, a and b, then in the log of texture, or in radii of the objects.
_LOOK_BIN = np.array([12, 8, 8, 0.6], np.float32)
_PART_BIN = np.array([16, 10, 10, 0.7, 0.7], np.float32)


@dataclass(frozen=True)
class Evidence:
    """What is known of each frame.

    For each region, from 0 to 1: the `belief` that it is an object, and the `proof` that it moves
    in this very frame. For each pixel: the `change` that the background's motion leaves.
    """

    belief: FloatArray
    proof: FloatArray
    change: Sequence[Image]


def weigh(frames: Sequence[Frame]) -> Evidence:
    """Judge the regions of the frames of one shot."""
    if len(frames) == 1:
        nothing = np.zeros((1, len(frames[0].regions.area)), np.float32)
        return Evidence(nothing, nothing, [np.zeros_like(frames[0].grey)])
    window = Window(frames)
    belief = _combined(window.first_cues(), _FIRST_GUESS)
    for _ in range(_REVISIONS):
        belief = _combined(window.later_cues(belief), _REVISION)
    return Evidence(belief, window.proof(belief), window.change)


class Window:
    """The measurements on some frames, and the cues that are made of them."""

    def __init__(self, frames: Sequence[Frame]) -> None:
        self._areas, self._colours, self._places, self._texture = (
            np.array([getattr(frame.regions, name) for frame in frames])
            for name in ("area", "colour", "place", "texture")
        )
        tracks = [follow(frames, time) for time in range(len(frames))]
        # People who film keep their subject off the edge, so the background is sought there.
        self._edge = np.exp(-cells_from_edge(*frames[0].regions.grid) / 3).astype(np.float32)
        found = list(map(departure, frames, tracks, (self._areas > 0) * (0.15 + self._edge)))
        self._speed, self._gain, error = np.stack([(x.speed, x.gain, x.error) for x in found], 1)
        self._drift = np.array([x.drift for x in found])
        self.change = [x.change for x in found]
        self._noise = np.median(self._speed, axis=1, keepdims=True)
        flows = np.array([[x[0].speeds[:, :2], x[-1].speeds[:, :2]] for x in tracks])
        scale = _top(self._speed, _SLOW_PIXELS / 2)[..., None, None]
        self._graph = graph = RegionGraph(frames, flows / scale)

        self._matched = graph.carry(self._gain / (self._gain + error + 0.5), _LONG_MEMORY)
        self._steady = self._steadiness(error)
        fast = np.sqrt(_beside_the_top(self._speed - self._noise, _SLOW_PIXELS))
        suspect = graph.smooth(graph.carry(fast, _LONG_MEMORY)) * self._matched + self._steady
        self._suspect = np.minimum(suspect / (np.quantile(suspect, 1 - _TOP_SHARE) + 1e-3), 1)
        clear = 1 - np.maximum(self._suspect, graph.blur(self._suspect, 1))
        # The flow on a blank surface is a guess, and would widen the background's subspace.
        self._textured = _saturated(self._texture**2, _SLOPE**2)
        trust = clear**4 * (0.65 + self._edge) * self._textured + 1e-6
        self._innovation = np.array(list(map(innovation, frames, tracks, trust)))
        self._new = _saturated(self._innovation**2, _DEVIATIONS**2)

    def first_cues(self) -> Cues:
        graph = self._graph
        texture = np.log1p(graph.carry(self._texture, _SHORT_MEMORY**3))
        looks = Palette(np.dstack([self._colours, texture]) / _LOOK_BIN, self._areas)
        newest = _beside_the_top(self._innovation, 2 / 3 * _DEVIATIONS)
        return {
            "matched": np.minimum(self._matched + self._steady, 1),
            "new": graph.smooth(graph.carry(self._new, _SHORT_MEMORY)),
            "newest": graph.smooth(graph.carry(newest, _SHORT_MEMORY)),
            "look": looks.preference(self._suspect**2 * (1 - self._edge)),
            "edge": graph.smooth(np.broadcast_to(self._edge, self._areas.shape)),
        }

    def later_cues(self, belief: FloatArray) -> Cues:
        graph, sure = self._graph, belief**2
        # Frames in which the objects move clearly speak for those in which they rest. And to
        # have moved proves an object, while to keep still proves little.
        speed = (sure * self._speed).sum(axis=1) / (sure.sum(axis=1) + 0.1)
        clarity = np.log1p(speed[:, None] / (self._noise + 0.05)) ** 2 + 0.01
        # A colour in one place on the object is the same part, even where the flow has lost it.
        parts = np.dstack([self._colours, _from_centre(self._places, sure * self._areas + 1e-6)])
        return {
            "lasting": graph.smooth(graph.carry(belief, _LONG_MEMORY, clarity * (0.2 + belief))),
            "near": np.sqrt(graph.blur(belief, 2, frames=1)),
            "part": np.sqrt(Palette(parts / _PART_BIN, self._areas).share(belief)),
            "gain": np.sqrt(_beside_the_top(self._gain, _GREY_LEVELS)),
            "new": self._new,
        }

    def proof(self, belief: FloatArray) -> FloatArray:
        """Return how far each region really moves, unlike the background and what is around it."""
        # A real shift changes the picture by its length times the slope. A false flow, which
        # slides along stripes or over a blank wall, does not.
        expected = self._texture * np.minimum(self._speed, 4 * _SLOW_PIXELS)
        real = np.minimum(self._gain / (expected + _GREY_LEVELS / 2), 1)
        # Parallax carries a window's wall along with it, while an object leaves things behind.
        blur, drift = self._graph.blur, np.moveaxis(self._drift, (1, 3), (0, 1))
        around = (1 - np.maximum(belief, blur(belief, 1))) ** 4 * self._textured
        own = drift - blur(around * drift, 2) / (blur(around, 2) + 0.05)
        alone = np.minimum(np.hypot(own[:, 0], own[:, 1]).min(axis=0) / (self._speed + 0.01), 1)
        return real * np.minimum(alone**2 * np.minimum(4 * self._new, 1) + self._steady, 1)

    def _steadiness(self, error: FloatArray) -> FloatArray:
        """On water, no one motion fits the background. There an object is what keeps its look."""
        carry = self._graph.carry
        flicker = carry(error / (self._texture + 1), _SHORT_MEMORY)
        steadier = np.maximum(np.median(flicker, axis=1, keepdims=True) - flicker, 0)
        restless = _saturated(np.median(self._matched, axis=1, keepdims=True) ** 4, _RESTLESS**4)
        return 2 * restless * steadier * carry(_saturated(self._texture**2, 9), _SHORT_MEMORY)


def _from_centre(places: FloatArray, weights: FloatArray) -> FloatArray:
    """Measure places from the centre of each frame's weight, in units of its radius."""

    def mean(values: FloatArray) -> FloatArray:
        return gaussian_filter1d(np.einsum("tr,trc->tc", weights, values), 1.5, 0)[:, None]

    total = mean(np.ones_like(places[..., :1]))
    offsets = places - mean(places) / total
    return offsets / (np.sqrt(mean(offsets**2).sum(axis=2, keepdims=True) / total) + 4)


def _combined(cues: Cues, weights: Mapping[str, float]) -> FloatArray:
    belief = expit(sum(weights[name] * cue for name, cue in cues.items()) + weights[""])
    # Doubt feeds on itself from round to round, so a faint object would fade away. The best
    # candidate is kept sure, and dropped later if it lacks proof.
    return np.minimum(belief / max(np.quantile(belief, 1 - _TOP_SHARE / 2), _FAINTEST), 1)


def _saturated(values: FloatArray, half: float) -> FloatArray:
    return values / (values + half)


def _top(values: FloatArray, least: float) -> FloatArray:
    """Return the value of each frame's top regions, or `least`."""
    return np.maximum(np.quantile(values, 1 - _TOP_SHARE, axis=1, keepdims=True), least)


def _beside_the_top(values: FloatArray, least: float) -> FloatArray:
    return np.clip(values / _top(values, least), 0, 1).astype(np.float32)
