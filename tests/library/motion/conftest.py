import numpy as np
import pytest
from scipy.spatial.transform import Rotation


def _body(rng, size, n_frames, place, extent, restlessness):
    """Points in a box that sways and turns about `place`, in the camera's frame."""
    points = rng.uniform(-1, 1, (size, 3)) * extent
    phases = rng.uniform(0.04, 0.1, 6) * np.arange(n_frames)[:, None] + rng.uniform(0, 7, 6)
    turn, shift = np.split(restlessness * np.sin(phases), 2, axis=1)
    return (Rotation.from_rotvec(0.4 * turn).as_matrix() @ points.T).transpose(2, 0, 1) + (
        place + shift
    )


def _scene(sizes=(120, 50), n_frames=24, noise=0.2, seed=0):
    """A background and smaller bodies before a perspective camera: tracks in pixels, and labels."""
    rng = np.random.default_rng(seed)
    bodies = [_body(rng, sizes[0], n_frames, [0, 0, 14], [7, 5, 2], 0.3)]
    for index, size in enumerate(sizes[1:]):
        angle = 2 * np.pi * index / len(sizes[1:])
        bodies.append(_body(rng, size, n_frames, [2 * np.cos(angle), 2 * np.sin(angle), 8], 0.7, 1))
    points = np.vstack(bodies)
    tracks = [320, 240] + 500 * points[..., :2] / points[..., 2:]
    return tracks + rng.normal(0, noise, tracks.shape), np.repeat(np.arange(len(sizes)), sizes)


def _cut(tracks, shortest, longest, seed=0):
    """Keep a random run of each track."""
    rng = np.random.default_rng(seed)
    n_tracks, n_frames = tracks.shape[:2]
    lengths = rng.integers(shortest, longest + 1, (n_tracks, 1))
    since_start = np.arange(n_frames) - rng.integers(n_frames - lengths + 1)
    return np.where(((since_start >= 0) & (since_start < lengths))[..., None], tracks, np.nan)


@pytest.fixture
def scene():
    return _scene


@pytest.fixture
def cut():
    return _cut
