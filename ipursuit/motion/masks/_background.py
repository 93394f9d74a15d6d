"""Fit the motion of the background, and measure how far each region departs from it.

A region's track is where the flow takes its centre over the next frames, or the previous ones.
The tracks of a distant or flat background are quadratic in the starting place, so they lie in a
subspace of six dimensions. Depth adds a few more, which are learned from the background itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from ipursuit.motion.masks._flow import Image, inside, lengths, pixel_grid, sample, warped
from ipursuit.motion.masks._shots import Frame
from ipursuit.typing import BoolArray, FloatArray

TRACK_STEPS = 4
# Pixels a frame by which even a good flow errs.
_FLOW_NOISE = 0.03
_AFFINE_ROUNDS, _ROUNDS = 3, 7


@dataclass(frozen=True)
class Tracks:
    """The tracks of a frame's regions in one direction of time.

    `speeds` has each region's velocity over one frame and over the whole track, side by side.
    `in_view` tells for each step if the track is still in the picture. `towards` is the next frame.
    """

    speeds: FloatArray
    in_view: BoolArray
    towards: Frame
    flow: FloatArray


@dataclass(frozen=True)
class Departure:
    """How a frame departs from the motion of its background.

    For each region: the `drift` by which its two flows differ from the background's, and the
    `speed` of that in pixels a frame; the grey levels of `error` with which its flow matches the
    next frame, and the `gain` of this over the background's flow. For each pixel: the `change`
    that the background's flow leaves.
    """

    drift: FloatArray
    speed: FloatArray
    gain: FloatArray
    error: FloatArray
    change: Image


def follow(frames: Sequence[Frame], time: int) -> list[Tracks]:
    """Return the tracks from one frame, forwards and backwards as far as there are frames."""
    later, earlier = frames[time : time + TRACK_STEPS + 1], frames[time::-1][: TRACK_STEPS + 1]
    start, found = frames[time].regions.place, []
    for path, flows in (
        (later, [x.forward for x in later]),
        (earlier, [x.backward for x in earlier]),
    ):
        place, speeds, in_view = start, [], []
        steps = [flow for flow in flows[:-1] if flow is not None]
        for count, flow in enumerate(steps, start=1):
            place = place + sample(flow, place[None])[0]
            speeds.append((place - start) / count)
            in_view.append(inside(place, flow.shape))
        if steps:
            stayed = np.logical_and.accumulate(in_view)
            found.append(Tracks(np.hstack([speeds[0], speeds[-1]]), stayed, path[1], steps[0]))
    return found


def departure(frame: Frame, tracks: Sequence[Tracks], trust: FloatArray) -> Departure:
    """Compare each region with a background that is fitted mostly where `trust` is high."""
    regions, grey = frame.regions, frame.grey.astype(np.float32)
    basis, drifts, measures, changes = _quadratic(regions.place, grey.shape), [], [], []
    for track in tracks:
        step, in_view = track.speeds[:, :2], track.in_view[0]
        model = _robust_fit(basis, step, trust * (in_view + 1e-3))
        still = _quadratic_pixels(*grey.shape) @ model.astype(np.float32)
        errors = [np.abs(warped(track.towards.grey, flow) - grey) for flow in (still, track.flow)]
        of_still, of_own = regions.mean(np.dstack(errors)).T
        drifts.append(step - basis @ model)
        speed, gain = lengths(drifts[-1]), np.maximum(of_still - of_own, 0)
        measures.append([*np.where(in_view, [speed, gain], np.nan), of_own])
        channels = cv2.split(cv2.absdiff(warped(track.towards.image, still), frame.image))
        changes.append(np.maximum.reduce(channels))
    speed, gain, error = _least(np.array(measures))
    drift = np.array([drifts[0], drifts[-1]], np.float32)
    return Departure(drift, speed, gain, error, np.minimum.reduce(changes))


def innovation(frame: Frame, tracks: Sequence[Tracks], trust: FloatArray) -> FloatArray:
    """Return how far each track lies from the background's subspace, in standard deviations.

    Directions in which the trusted tracks vary themselves, as through parallax, count for little.
    """
    basis, distances = _quadratic(frame.regions.place, frame.grey.shape), []
    for track in tracks:
        weights, size = trust * (track.in_view[-1] + 1e-3), track.speeds.shape[1]
        rest = track.speeds - basis @ _robust_fit(basis, track.speeds, weights)
        misfit = lengths(rest)
        weights = weights / (1 + (misfit / (2 * _quantile(misfit, weights, 0.9) + 1e-6)) ** 2)
        spread = (rest.T * weights) @ rest / weights.sum() + _FLOW_NOISE**2 * np.eye(size)
        squares = (rest @ np.linalg.inv(spread) * rest).mean(axis=1)
        distances.append(np.where(track.in_view[-1], np.sqrt(squares), np.nan))
    return _least(np.array(distances))


def _quantile(values: FloatArray, weights: FloatArray, share: float = 0.5) -> float:
    """Return the value below which `share` of the weight lies."""
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(total, share * total[-1])]])


def _least(measures: FloatArray) -> FloatArray:
    """Take the smaller of the two directions: what an object is about to cover has a false flow
    forwards, and what it has just uncovered has one backwards."""
    return np.nan_to_num(np.fmin.reduce(measures)).astype(np.float32)


def _quadratic(places: FloatArray, shape: tuple[int, ...]) -> FloatArray:
    x, y = ((2 * places[..., axis] - shape[1 - axis]) / max(shape) for axis in (0, 1))
    return np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1)


@lru_cache(maxsize=1)
def _quadratic_pixels(height: int, width: int) -> FloatArray:
    return _quadratic(pixel_grid(height, width), (height, width))


def _robust_fit(basis: FloatArray, values: FloatArray, trust: FloatArray) -> FloatArray:
    """Fit `values` as `basis @ model` by reweighted least squares, with Geman–McClure weights."""
    model = np.zeros((basis.shape[1], values.shape[1]))
    model[0] = [_quantile(column, trust) for column in values.T]
    for count in range(_ROUNDS):
        misfit = lengths(values - basis @ model)
        weights = trust / (1 + (misfit / (1.5 * _quantile(misfit, trust) + 1e-3)) ** 2) ** 2
        # From a poor start, the quadratic terms would bend the fit onto a large object.
        terms = 3 if count < _AFFINE_ROUNDS else len(model)
        weighted = basis[:, :terms].T * weights
        normal = weighted @ basis[:, :terms] + 1e-6 * np.eye(terms)
        model[:terms] = np.linalg.solve(normal, weighted @ values)
    return model
