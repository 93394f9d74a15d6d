"""Render a crossroads with turning vehicles, seen by a moving camera."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import TrackSet
from ipursuit_datasets.synthetic import _street_model
from ipursuit_datasets.synthetic._camera import SIZE, Camera, moved
from ipursuit_datasets.synthetic._street_model import Points, Polygon

_BACKGROUND_POINTS, _VEHICLE_POINTS = 220, 70
_MIN_SPACING = 7


def make_scene(
    n_motions: int = 3,
    n_frames: int = 30,
    *,
    noise: float = 0.2,
    random_state: int | np.random.Generator | None = 0,
) -> TrackSet:
    """Render a synthetic street, with tracks on the background and on turning vehicles.

    The camera is a moving pinhole camera, so each motion lies near an affine subspace and not in
    it. A point is unseen while it is hidden or out of the picture.

    Parameters
    ----------
    n_motions : {1, 2, 3}, default=3
        The background, then a bus, then a car.
    n_frames : int, default=30
        Number of frames. More frames show the same drive in smaller steps.
    noise : float, default=0.2
        Standard deviation of the tracking error, in pixels.
    random_state : int, Generator or None, default=0
        Seed for the houses, the tracked points and the noise.

    Returns
    -------
    TrackSet
        Shuffled tracks and their labels. For each frame, a picture of 640×400 and its true mask,
        in which the bus is 1 and the car 2.

    Examples
    --------
    >>> scene = make_scene(n_frames=4)
    >>> scene.tracks.shape[1:], sorted(set(scene.labels.tolist()))
    ((4, 2), ['background', 'bus', 'car'])
    """
    if n_motions not in (1, 2, 3) or n_frames < 2 or not noise >= 0:
        raise ValueError(
            "n_motions must be 1, 2 or 3, n_frames at least 2, and noise not negative; "
            f"got {n_motions}, {n_frames} and {noise}."
        )
    rng = np.random.default_rng(random_state)
    ground, scenery = _street_model.make_ground(rng), _street_model.make_scenery(rng)
    vehicles = [_street_model.make_bus((232, 208, 150)), _street_model.make_car((150, 176, 200))][
        : n_motions - 1
    ]
    bodies = [[ground, *(polygon for solid in scenery for polygon in solid)], *vehicles]
    points, owners, motions = _candidates(bodies, rng)
    body_of_face = np.repeat(np.arange(n_motions, dtype=np.uint8), list(map(len, bodies)))

    tracks, pictures, masks = np.empty((len(points), n_frames, 2)), [], []
    for frame, time in enumerate(np.linspace(0, 1, n_frames)):
        camera, poses = _camera_at(time), _poses_at(time)
        placed = [(solid, poses[0]) for solid in scenery]
        picture, shown = camera.photograph(
            ground, [*placed, *zip(vehicles, poses[1:], strict=False)]
        )
        pictures.append(picture)
        masks.append(body_of_face[shown])
        for motion in range(n_motions):
            members = motions == motion
            tracks[members, frame] = camera.project(moved(points[members], poses[motion]))
        tracks[~_is_shown(tracks[:, frame], owners, shown), frame] = np.nan

    chosen = rng.permutation(_choose(tracks, motions))
    return TrackSet(
        name="crossroads",
        tracks=(tracks[chosen] + rng.normal(0, noise, (len(chosen), n_frames, 2))).round(3),
        items=[str(row) for row in range(len(chosen))],
        labels=np.array(["background", "bus", "car"])[motions[chosen]],
        frame_size=SIZE,
        pictures=pictures,
        masks=masks,
    )


def _camera_at(time: float) -> Camera:
    angle = 0.3 - 0.2 * time
    position = np.array([31 * np.sin(angle), -31 * np.cos(angle), 15 + 1.5 * time])
    return Camera(position, np.array([0.5 - time, 2.5, 1]))


def _poses_at(time: float) -> list[Points]:
    """Place the background, the bus and the car."""
    bus = _on_bend(centre=(10.5, 17.5), radius=-14, heading=np.pi - 0.1 - 0.72 * time)
    car = _on_bend(centre=(-10, -13), radius=-9.5, heading=-0.02 - 0.9 * time)
    return [np.eye(4), bus, car]


def _on_bend(centre: tuple[float, float], radius: float, heading: float) -> Points:
    """Return the pose of a vehicle that circles `centre`, clockwise if `radius` is negative."""
    cos, sin = np.cos(heading), np.sin(heading)
    x, y = centre[0] + radius * sin, centre[1] - radius * cos
    return np.array([[cos, -sin, 0, x], [sin, cos, 0, y], [0, 0, 1, 0], [0, 0, 0, 1]])


def _candidates(
    bodies: Sequence[Sequence[Polygon]], rng: np.random.Generator
) -> tuple[Points, NDArray[np.int64], NDArray[np.int64]]:
    """Return points in random order, with the polygon and the motion of each."""
    points, owners, motions = [], [], []
    polygons = [(motion, polygon) for motion, body in enumerate(bodies) for polygon in body]
    for number, (motion, polygon) in enumerate(polygons):
        # A tracker finds the corners of markings. Vehicles have few, so they get random spots too.
        spots = [corners for corners, _ in polygon.marks if len(corners) == 4]
        spots.append(polygon.at(rng.uniform(0.08, 0.92, (40 if motion else 0, 2))))
        points.append(np.vstack(spots))
        owners += [number] * len(points[-1])
        motions += [motion] * len(points[-1])
    order = rng.permutation(len(owners))
    return np.vstack(points)[order], np.array(owners)[order], np.array(motions)[order]


def _is_shown(
    positions: Points, owners: NDArray[np.int64], shown: NDArray[np.int32]
) -> NDArray[np.bool_]:
    pixels = np.rint(positions).astype(int)
    inside = np.all((pixels >= 2) & (pixels < np.subtract(SIZE, 2)), axis=1)
    x, y = (pixels * inside[:, None]).T
    return inside & (shown[y, x] == owners)


def _choose(tracks: Points, motions: NDArray[np.int64]) -> list[int]:
    """Pick points that are in view most of the time, and not too close to each other."""
    seen = ~np.isnan(tracks[..., 0])
    middle = tracks[:, tracks.shape[1] // 2]
    usable = (seen.mean(axis=1) > 0.7) & ~np.isnan(middle[:, 0])
    chosen: list[int] = []
    for motion in np.unique(motions):
        limit = len(chosen) + (_VEHICLE_POINTS if motion else _BACKGROUND_POINTS)
        spacing = _MIN_SPACING * (1 if motion else 2.5)
        first = len(chosen)
        for row in np.flatnonzero(usable & (motions == motion)):
            distances = np.linalg.norm(middle[chosen[first:]] - middle[row], axis=1)
            if len(chosen) < limit and (distances > spacing).all():
                chosen.append(int(row))
    return chosen
