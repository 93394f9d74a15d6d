"""Model a street corner and its vehicles as flat, coloured polygons.

Lengths are in metres, and z points up.
"""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.float64]
Colour = tuple[int, int, int]

_GLASS, _TYRE, _PAINT = (52, 72, 96), (34, 36, 42), (236, 236, 228)
_WALLS = [(226, 208, 184), (198, 166, 148), (190, 200, 208), (232, 224, 208), (172, 182, 176)]
_ROAD = 7.0


@dataclass
class Polygon:
    """A polygon, anticlockwise from outside, with smaller ones painted on it."""

    corners: Points
    colour: Colour
    marks: list[tuple[Points, Colour]] = field(default_factory=list)

    @property
    def normal(self) -> Points:
        normal = np.cross(self.corners[1] - self.corners[0], self.corners[2] - self.corners[1])
        return normal / np.linalg.norm(normal)

    def at(self, places: ArrayLike) -> Points:
        """Return points of a four-cornered polygon from (across, up), each from 0 to 1."""
        across, up = np.asarray(places, float).T[:, :, None]
        a, b, c, d = self.corners
        return (1 - up) * (a + across * (b - a)) + up * (d + across * (c - d))

    def mark(self, left: float, right: float, low: float, high: float, colour: Colour) -> None:
        corners = self.at([(left, low), (right, low), (right, high), (left, high)])
        self.marks.append((corners, colour))

    def glaze(self, n_across: int, n_up: int, low: float, high: float, fill: float) -> None:
        """Paint a grid of windows between the heights `low` and `high`."""
        storey = (high - low) / n_up
        for column, row in product(range(n_across), range(n_up)):
            left, right = (0.04 + 0.92 * (column + 0.5 + d * fill / 2) / n_across for d in (-1, 1))
            bottom = low + row * storey
            self.mark(left, right, bottom, bottom + storey * (0.6 if n_up > 1 else 1), _GLASS)


Solid = list[Polygon]
"""Polygons that are drawn in their order, which is right from any place above the ground."""


def _block(centre: ArrayLike, size: ArrayLike, colour: Colour, taper: ArrayLike = 1) -> Solid:
    """Return a block that stands on `centre`: its right, front, left, back and top."""
    ring = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]) / 2
    low = ring * size + centre
    high = (ring * taper + (0, 0, 1)) * size + centre
    sides = [np.array([low[i], low[(i + 1) % 4], high[(i + 1) % 4], high[i]]) for i in range(4)]
    return [Polygon(corners, colour) for corners in (*sides, high)]


def _sheet(left: float, right: float, near: float, far: float) -> Points:
    return np.array([(left, near, 0), (right, near, 0), (right, far, 0), (left, far, 0)], float)


def make_ground(rng: np.random.Generator) -> Polygon:
    """Return the ground, with a crossroads, lawns and paving."""
    ground = Polygon(_sheet(-70, 70, -24, 200), (204, 200, 192))
    marks = ground.marks
    for x, y in product(np.arange(-39.0, 39, 2), np.arange(-19.0, 23, 2)):
        if min(abs(x + 1), abs(y + 1)) > _ROAD:
            shade = int(rng.integers(-16, 12))
            marks.append((_sheet(x, x + 2, y, y + 2), (204 + shade, 200 + shade, 192 + shade)))
    marks += [(_sheet(x, x + 61, 49, 200), (140, 172, 116)) for x in (-70, 9)]
    roads = _sheet(-70, 70, -_ROAD, _ROAD), _sheet(-_ROAD, _ROAD, -24, 200)
    marks += [(road, (104, 108, 116)) for road in roads]
    stripes = [_sheet(x, x + 2, -0.12, 0.12) for x in np.arange(13.0, 90, 4)]
    stripes += [_sheet(8.5, 11.5, y, y + 0.7) for y in np.arange(-5.95, 6, 1.4)]
    for turn in (1, 1j, -1, -1j):
        for stripe in stripes:
            turned = (stripe[:, 0] + 1j * stripe[:, 1]) * turn
            if turned.imag.min() > -24 and np.abs(turned.real).max() < 70:
                marks.append((np.column_stack([turned.real, turned.imag, stripe[:, 2]]), _PAINT))
    return ground


def make_scenery(rng: np.random.Generator) -> list[Solid]:
    """Return the houses and trees."""
    solids = []
    for side, (x, y) in product((-1, 1), [(16, 18), (27, 18), (38, 18), (16, 30), (16, 42)]):
        storeys = int(rng.integers(2, 5))
        colour = _WALLS[rng.integers(len(_WALLS))]
        house = _block((side * x, y, 0), (10, 10, 2.8 * storeys + 0.6), colour)
        for wall in house[:4]:
            wall.glaze(4, storeys, 0.35 / storeys, 1.02, 0.5)
        roof = _block(house[4].corners.mean(axis=0), (10.6, 10.6, 2), (150, 104, 92), (0.6, 0.1, 1))
        solids.append(house[:4] + roof)
    for side, (x, y) in product((-1, 1), [(14, 10), (22, 10), (30, 10), (10, 56), (10, 66)]):
        height, green = rng.uniform(2.2, 3), (92, int(rng.integers(136, 160)), 96)
        tree = _block((side * x, y, 0), (0.35, 0.35, 1.4), (112, 88, 70))
        tree += _block((side * x, y, 1.3), (1.2, 1.2, 0.7), green, (2, 2, 1))[:4]
        solids.append(tree + _block((side * x, y, 2), (2.4, 2.4, height), green, (0.2, 0.2, 1)))
    return solids


def make_bus(colour: Colour) -> Solid:
    """Return a bus that stands on the origin and faces along x."""
    body = _block((0, 0, 0.35), (10, 2.7, 2.9), colour)
    for index, polygon in enumerate(body[:4]):
        polygon.glaze(1 if index % 2 else 7, 1, 0.5, 0.86, 0.92 if index % 2 else 0.8)
        polygon.mark(0, 1, 0.32, 0.39, _PAINT)
    for left in (0.12, 0.42, 0.72):
        body[4].mark(left, left + 0.16, 0.25, 0.75, _PAINT)
    return _with_wheels(body, 0.55)


def make_car(colour: Colour) -> Solid:
    """Return a car that stands on the origin and faces along x."""
    body = _block((0, 0, 0.3), (5.6, 2.4, 0.95), colour, (0.97, 0.95, 1))
    cabin = _block((-0.4, 0, 1.25), (3.5, 2.2, 0.85), colour, (0.65, 0.85, 1))
    for index, polygon in enumerate(cabin[:4]):
        polygon.glaze(1 if index % 2 else 2, 1, 0.1, 0.88, 0.9)
    for polygon, low in product((body[4], cabin[4]), (0.32, 0.56)):
        polygon.mark(0, 1, low, low + 0.12, _PAINT)
    return _with_wheels(body, 0.48) + cabin


def _with_wheels(body: Solid, radius: float) -> Solid:
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    disc = radius * np.column_stack([np.cos(angles), 0 * angles, np.sin(angles)])
    for polygon, across in product(body[0:3:2], (0.2, 0.8)):
        hub = polygon.at([(across, 0)])[0] * (1, 1, 0) + (0, 0, radius)
        polygon.marks += [(hub + disc, _TYRE), (hub + disc / 2, (190, 194, 200))]
    for (polygon, lamp), left in product(
        [(body[1], _PAINT), (body[3], (170, 40, 36))], (0.06, 0.76)
    ):
        height = np.ptp(polygon.corners[:, 2])
        polygon.mark(left, left + 0.18, 0.35 / height, 0.65 / height, lamp)
    return body
