"""Draw polygons as a pinhole camera sees them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from ipursuit_datasets.synthetic._street_model import Colour, Points, Polygon, Solid

SIZE = (640, 400)
_FOCAL_LENGTH = 690
_OVERSAMPLING = 3
_SUN = np.array([-0.42, -0.38, 0.82])
_SKY = (204, 222, 238)

Placed = tuple[Solid, Points]
"""A solid, and the 4×4 matrix that puts it in the world."""


def moved(points: Points, pose: Points) -> Points:
    """Apply a 4×4 rigid transform."""
    return points @ pose[:3, :3].T + pose[:3, 3]


class Camera:
    """A camera at `position` that looks at `target`."""

    def __init__(self, position: Points, target: Points) -> None:
        forward = (target - position) / np.linalg.norm(target - position)
        right = np.array([forward[1], -forward[0], 0]) / np.hypot(*forward[:2])
        self._axes = np.array([right, np.cross(forward, right), forward])
        self._position = position

    def project(self, points: Points) -> Points:
        """Return the pixel positions of `points`, with the first pixel's centre at 0."""
        seen = (points - self._position) @ self._axes.T
        return _FOCAL_LENGTH * seen[:, :2] / seen[:, 2:].clip(0.1) + np.divide(SIZE, 2) - 0.5

    def photograph(
        self, ground: Polygon, solids: Sequence[Placed]
    ) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
        """Return the picture, and for each pixel its polygon: 0 for the ground, then from 1 on."""
        canvas = Image.new("RGB", (SIZE[0] * _OVERSAMPLING, SIZE[1] * _OVERSAMPLING), _SKY)
        owners = Image.new("I", SIZE, 0)
        brush = ImageDraw.Draw(canvas)
        self._draw(brush, ground, np.eye(4))
        self._cast_shadows(ImageDraw.Draw(canvas, "RGBA"), solids)
        firsts = np.cumsum([1, *(len(solid) for solid, _ in solids)])
        centres = np.array([moved(solid[0].corners, pose).mean(axis=0) for solid, pose in solids])
        for index in np.argsort(-np.linalg.norm((centres - self._position)[:, :2], axis=1)):
            solid, pose = solids[index]
            for number, polygon in enumerate(solid, start=firsts[index]):
                corners = moved(polygon.corners, pose)
                if (pose[:3, :3] @ polygon.normal) @ (self._position - corners[0]) > 0:
                    self._draw(brush, polygon, pose)
                    ImageDraw.Draw(owners).polygon(self._outline(corners, 1), int(number))
        return np.asarray(canvas.reduce(_OVERSAMPLING)), np.asarray(owners)

    def _outline(self, corners: Points, scale: int = _OVERSAMPLING) -> list[float]:
        return ((self.project(corners) + 0.5) * scale).ravel().tolist()

    def _draw(self, brush: ImageDraw.ImageDraw, polygon: Polygon, pose: Points) -> None:
        brightness = 0.76 + 0.3 * max(0.0, float(pose[:3, :3] @ polygon.normal @ _SUN))
        for corners, colour in [(polygon.corners, polygon.colour), *polygon.marks]:
            brush.polygon(self._outline(moved(corners, pose)), _shaded(colour, brightness))

    def _cast_shadows(self, brush: ImageDraw.ImageDraw, solids: Sequence[Placed]) -> None:
        from scipy.spatial import ConvexHull

        for solid, pose in solids:
            corners = moved(np.vstack([polygon.corners for polygon in solid]), pose)
            flat = corners - corners[:, 2:] * _SUN / _SUN[2]
            brush.polygon(self._outline(flat[ConvexHull(flat[:, :2]).vertices]), (20, 28, 56, 64))


def _shaded(colour: Colour, brightness: float) -> tuple[int, ...]:
    return tuple(min(255, round(channel * brightness)) for channel in colour)
