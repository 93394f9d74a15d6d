"""Render invented heads under many lights, as Yale B photographed real ones."""

import numpy as np
from numpy.typing import NDArray

from ipursuit_datasets._types import ImageSet

_HEIGHT, _WIDTH = 96, 84
_OVERSAMPLING = 2
_PIXEL = 2 / (_WIDTH * _OVERSAMPLING)
_MAX_AZIMUTH, _MAX_ELEVATION = np.radians(75), np.radians(40)
_AMBIENT = 0.07
_SHADOW_REACH = np.unique(np.geomspace(2, 60, 14).round())


def make_faces(
    n_people: int = 8,
    n_per_person: int = 32,
    *,
    noise: float = 0.008,
    random_state: int | np.random.Generator | None = 0,
) -> ImageSet:
    """Render synthetic faces: a 3-D head for each person, and a light for each image.

    The images have attached and cast shadows, highlights and noise, so a person's images lie
    near a subspace and not in it.

    Parameters
    ----------
    n_people : int, default=8
        Number of heads.
    n_per_person : int, default=32
        Number of images of each.
    noise : float, default=0.008
        Standard deviation of the sensor noise, with white at 1.
    random_state : int, Generator or None, default=0
        Seed.

    Returns
    -------
    ImageSet
        Images of 96×84, person by person, named like `person01/light01.png`.

    Examples
    --------
    >>> faces = make_faces(2, 5)
    >>> faces.images.shape, faces.items[-1]
    ((10, 96, 84), 'person02/light05.png')
    """
    from ipursuit_datasets.synthetic._head_model import make_head

    if min(n_people, n_per_person) < 1 or not noise >= 0:
        raise ValueError(
            "n_people and n_per_person must be positive, and noise not negative; "
            f"got {n_people}, {n_per_person} and {noise}."
        )
    grid = np.indices((_HEIGHT * _OVERSAMPLING, _WIDTH * _OVERSAMPLING)) + 0.5
    y, x = grid[0] * _PIXEL - _HEIGHT / _WIDTH, grid[1] * _PIXEL - 1
    images = np.empty((n_people, n_per_person, _HEIGHT, _WIDTH), np.uint8)
    for person, rng in enumerate(np.random.default_rng(random_state).spawn(n_people)):
        head = make_head(x, y, rng)
        depth, albedo, gloss = np.array([head.depth, head.albedo, head.gloss], np.float32)
        normals = _normals(depth)
        for number, light in enumerate(_lights(n_per_person, rng)):
            halfway = (light + np.array([0, 0, 1], np.float32)) / np.sqrt(2 + 2 * light[2])
            lit = _unshadowed(depth, light)
            matte = lit * np.clip(normals @ light, 0, 1) + _AMBIENT * (0.5 + normals[..., 2])
            shine = lit * gloss * np.clip(normals @ halfway, 0.5, 1) ** 30
            images[person, number] = _photograph(albedo * matte + shine, noise, rng)
    people = [f"person{person + 1:02}" for person in range(n_people)]
    items = [f"{name}/light{n + 1:02}.png" for name in people for n in range(n_per_person)]
    return ImageSet(images.reshape(-1, _HEIGHT, _WIDTH), items, np.repeat(people, n_per_person))


def _normals(depth: NDArray[np.float32]) -> NDArray[np.float32]:
    down, across = np.gradient(depth, _PIXEL)
    normals = np.dstack([-across, -down, np.ones_like(depth)])
    return normals / np.linalg.norm(normals, axis=2, keepdims=True)


def _lights(count: int, rng: np.random.Generator) -> NDArray[np.float32]:
    """Spread directions on a spiral that winds outwards from the camera."""
    radius = np.sqrt((np.arange(count) + rng.random(count)) / count)
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(count) + rng.uniform(0, 2 * np.pi)
    azimuth = _MAX_AZIMUTH * radius * np.cos(turn)
    elevation = _MAX_ELEVATION * radius * np.sin(turn) + 0.1
    level = np.cos(elevation)
    directions = [level * np.sin(azimuth), -np.sin(elevation), level * np.cos(azimuth)]
    return np.array(directions, np.float32).T


def _unshadowed(depth: NDArray[np.float32], light: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return how much of the light reaches each pixel, by walking towards it over the relief."""
    sideways = max(float(np.hypot(light[0], light[1])), 1e-6)
    margin = int(_SHADOW_REACH[-1])
    padded = np.pad(depth, margin, constant_values=-1)
    horizon = np.full_like(depth, -np.inf)
    for reach in _SHADOW_REACH:
        across, down = (round(float(reach * part / sideways)) for part in light[:2])
        ahead = padded[margin + down :, margin + across :][: depth.shape[0], : depth.shape[1]]
        np.maximum(horizon, (ahead - depth) / float(np.hypot(across, down) * _PIXEL), out=horizon)
    # The lamp has a size, which softens the shadow's edge.
    return np.clip(0.5 + 4 * (np.arctan2(light[2], sideways) - np.arctan(horizon)), 0, 1)


def _photograph(
    radiance: NDArray[np.floating], noise: float, rng: np.random.Generator
) -> NDArray[np.uint8]:
    pixels = radiance.reshape(_HEIGHT, _OVERSAMPLING, _WIDTH, _OVERSAMPLING).mean(axis=(1, 3))
    pixels = pixels**0.8 + rng.normal(0, noise, pixels.shape)
    return np.rint(255 * pixels.clip(0, 1)).astype(np.uint8)
