"""Invent a head: its relief and its albedo, seen from the front.

x runs from -1 to 1 across the picture, and y downwards in the same units.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.special import expit

Map = NDArray[np.float64]
_EDGE = 0.012


@dataclass(frozen=True)
class Head:
    """Height towards the camera, albedo and glossiness at each pixel."""

    depth: Map
    albedo: Map
    gloss: Map


class _Sculptor:
    """Draws one person's proportions, and adds the parts of the face one by one."""

    def __init__(self, x: Map, y: Map, rng: np.random.Generator) -> None:
        self.x, self.y, self.rng = x, y, rng
        self.side = np.abs(x)
        self.skin = rng.uniform(0.42, 0.82)
        self.hair = self.skin * rng.choice([0.12, 0.2, 0.3, 0.5])
        self.eye_x, self.eye_y = rng.uniform(0.3, 0.38), rng.uniform(-0.22, -0.14)
        self.nose_y = rng.uniform(0.17, 0.28)
        self.mouth_y = self.nose_y + rng.uniform(0.24, 0.3)
        self.depth, self.albedo, self.gloss = np.zeros((3, *x.shape))
        self.face = np.zeros(x.shape)

    def bump(self, x: float, y: float, width: float, height: float) -> Map:
        """A Gaussian, mirrored to both sides of the face."""
        left, right = (np.exp(-(((self.x - at) / width) ** 2)) for at in (-x, x))
        return (left + right if x else left) * np.exp(-(((self.y - y) / height) ** 2))

    def paint(self, mask: Map, albedo: Map | float) -> None:
        self.albedo += mask * (albedo - self.albedo)

    def grain(self, down: float, across: float) -> Map:
        pixel = self.x[0, 1] - self.x[0, 0]
        noise = gaussian_filter(self.rng.normal(size=self.x.shape), (down / pixel, across / pixel))
        return noise / noise.std()

    def add_skull(self) -> None:
        x, y, uniform = self.x, self.y, self.rng.uniform
        self.width, self.chin = uniform(0.7, 0.82), self.mouth_y + uniform(0.44, 0.52)
        down = np.where(y > 0, y / self.chin, y / 1.12)
        jaw = self.width * (1 - uniform(0.1, 0.3) * np.clip(down, 0, 1) ** 2)
        radius = ((self.side / jaw) ** 2.3 + np.abs(down) ** 2.3) ** (1 / 2.3)
        self.face = expit((1 - radius) / _EDGE)
        neck = np.sqrt(np.clip(1 - (x / (0.7 * self.width)) ** 2, 0, 1)) * (y > 0.2)
        ears = self.bump(self.width + 0.02, self.eye_y + 0.17, 0.075, 0.19)
        dome = 0.62 * np.sqrt(np.clip(1 - radius**2.4, 0, 1))
        self.depth = np.maximum(dome + 0.1 * self.face, 0.22 * neck + 0.16 * ears - 0.1)
        self.depth += self.face * (
            uniform(0.01, 0.05) * self.bump(uniform(0.36, 0.48), uniform(0.08, 0.22), 0.2, 0.18)
            + uniform(0.04, 0.1) * self.bump(0, self.chin - 0.17, 0.22, 0.13)
            + uniform(0.03, 0.07) * self.bump(0, self.mouth_y - 0.04, 0.3, 0.2)
            + 0.003 * self.grain(0.08, 0.08)
        )
        # The neck is darker where the jaw shades it.
        exposure = 0.75 - 0.45 * (y > 0.3) * np.exp(-np.maximum(radius - 1, 0) / 0.25)
        skin_behind = exposure * expit((np.maximum(neck, ears) - 0.35) / 0.06)
        body = np.maximum(self.face, skin_behind)
        mottle = 1 + 0.025 * self.grain(0.1, 0.1) + 0.018 * self.grain(0.016, 0.016)
        self.albedo = 0.1 + body * (self.skin * mottle - 0.1)
        self.gloss = uniform(0.04, 0.12) * self.face

    def add_nose(self) -> None:
        uniform, tip = self.rng.uniform, self.nose_y
        along = np.clip((self.y - self.eye_y + 0.08) / (tip - self.eye_y + 0.08), 0, 1)
        width, wings = uniform(0.075, 0.105), uniform(0.1, 0.14)
        ridge = np.exp(-((self.x / (width * (0.7 + 0.4 * along))) ** 2))
        self.depth += uniform(0.13, 0.2) * along * ridge * expit((tip + 0.04 - self.y) / 0.022)
        self.depth += 0.055 * self.bump(wings, tip, 0.055, 0.06)
        self.albedo *= 1 - 0.65 * self.bump(0.68 * wings, tip + 0.055, 0.04, 0.02)

    def add_eyes(self) -> None:
        uniform = self.rng.uniform
        self.depth -= uniform(0.06, 0.1) * self.bump(self.eye_x - 0.03, self.eye_y, 0.2, 0.12)
        self.depth += 0.045 * self.bump(self.eye_x, self.eye_y, 0.12, 0.07)
        across = (self.side - self.eye_x) / uniform(0.13, 0.16)
        down = self.y - self.eye_y + uniform(-0.005, 0.02) * across
        lid = uniform(0.045, 0.066) * (1 - across**2)
        opening = expit((down + lid) / 0.005) * expit((0.75 * lid - down) / 0.005)
        radius = np.hypot(self.side - self.eye_x, self.y - self.eye_y + 0.008)
        iris = uniform(0.12, 0.38) * expit((radius - 0.026) / 0.005)
        self.paint(opening, iris + (0.85 - iris) * expit((radius - 0.06) / 0.005))
        self.gloss += 0.8 * opening * (radius < 0.025)
        span = expit((1.08 - np.abs(across)) / 0.07)
        self.paint(0.9 * span * np.exp(-(((down + lid) / 0.014) ** 2)), 0.05)
        self.albedo *= 1 - 0.22 * span * np.exp(-(((down + lid + 0.04) / 0.012) ** 2))

        across = (self.side - self.eye_x - 0.02) / uniform(0.17, 0.22)
        line = self.eye_y - uniform(0.16, 0.22) + uniform(0.02, 0.06) * (across - 0.15) ** 2
        thickness = uniform(0.018, 0.04) * (1 - 0.35 * np.clip(across, -1, 1))
        brow = expit((thickness - np.abs(self.y - line)) / 0.008)
        self.paint(0.9 * brow * expit((1 - np.abs(across)) / 0.07), 0.7 * self.hair)

    def add_beard(self) -> None:
        line = self.nose_y + 0.11 + 0.5 * self.side - 2 * self.side**4
        beard = self.face * expit((self.y - line) / 0.025)
        beard *= 1 - np.clip(1.6 * self.bump(0, self.mouth_y + 0.04, 0.24, 0.1), 0, 1)
        if self.rng.random() < 0.4:
            beard *= expit((0.33 - self.side) / 0.025)
        self.paint(self.rng.uniform(0.5, 0.9) * beard, self.hair * (1 + self.grain(0.02, 0.01) / 4))
        self.gloss *= 1 - beard

    def add_mouth(self) -> None:
        uniform = self.rng.uniform
        across = self.x / uniform(0.22, 0.31)
        down = self.y - self.mouth_y + uniform(0.005, 0.05) * np.minimum(across**2, 1.5)
        fullness = uniform(0.045, 0.075) * (1 - across**2)
        bow = 0.8 - 0.2 * np.exp(-((across / 0.14) ** 2))
        lips = expit((down + bow * fullness) / 0.007) * expit((1.15 * fullness - down) / 0.007)
        parting = np.exp(-((down / 0.012) ** 2)) * expit((1.03 - np.abs(across)) / 0.05)
        self.depth += 0.4 * np.clip(fullness, 0, 1) * np.exp(-((down / 0.06) ** 2))
        self.depth -= 0.012 * parting + 0.02 * self.bump(0, self.mouth_y + 0.14, 0.18, 0.05)
        self.paint(lips, self.skin * uniform(0.58, 0.78))
        self.paint(0.8 * parting, 0.06)

    def add_hair(self) -> None:
        x, y, uniform = self.x, self.y, self.rng.uniform
        parting, length = uniform(-0.45, 0.45), self.rng.choice([-0.15, -0.05, 0.6, 1.3])
        hairline = uniform(-0.86, -0.68) + uniform(0.05, 0.25) * np.abs(x - parting)
        hairline = hairline + 0.7 * (self.side / self.width) ** 6 + 0.012 * self.grain(0.1, 0.02)
        radius = np.hypot(x / (self.width + uniform(0.07, 0.15)), np.minimum(y + 0.15, 0) / 1.05)
        hair = expit((1 - radius) / _EDGE) * expit((length - y) / 0.04)
        hair *= np.maximum(
            expit((hairline - y) / _EDGE), (1 - self.face) * expit((self.side - 0.5) / _EDGE)
        )
        strands = self.grain(0.14, 0.009)
        mound = 0.05 + 0.6 * np.sqrt(np.clip(1 - radius**2, 0, 1)) * expit(-(y + 0.1) / 0.25)
        self.depth += hair * (np.maximum(mound, self.depth + 0.03) - self.depth + 0.002 * strands)
        self.paint(hair, self.hair * (1.15 + 0.2 * strands))
        self.gloss += hair * (0.05 - self.gloss)


def make_head(x: Map, y: Map, rng: np.random.Generator) -> Head:
    """Invent a head on the grid `x`, `y`."""
    sculptor = _Sculptor(x, y, rng)
    sculptor.add_skull()
    sculptor.add_nose()
    sculptor.add_eyes()
    if rng.random() < 0.3:
        sculptor.add_beard()
    sculptor.add_mouth()
    sculptor.add_hair()
    return Head(gaussian_filter(sculptor.depth, 0.8), sculptor.albedo.clip(0, 1), sculptor.gloss)
