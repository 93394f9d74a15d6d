"""Masks of a few real clips. `ipursuit benchmark video` scores them all."""

import numpy as np
import pytest

from ipursuit.motion import VideoSegmenter, mask_overlap
from ipursuit_datasets import Video, load_clips

cv2 = pytest.importorskip("cv2")


@pytest.fixture
def davis(real_data):
    if not (real_data / "DAVIS").is_dir():
        pytest.skip("IPURSUIT_DATA has no DAVIS")
    return {clip.name: clip for clip in load_clips(real_data / "DAVIS")}


@pytest.mark.parametrize(
    ("name", "least"),
    [("rollerblade", 0.8), ("soccerball", 0.84), ("surf", 0.87)],
    ids=["limbs", "behind trees", "water"],
)
def test_the_object_is_found(davis, name, least):
    model = VideoSegmenter().fit(Video(davis[name].source))
    overlaps = list(map(mask_overlap, davis[name].masks(), model.masks_))
    assert model.cuts_ == []
    assert np.mean(overlaps[1:-1]) >= least


def test_nothing_moves_in_a_photo_under_a_shaking_camera(davis):
    photo, rng = next(iter(Video(davis["train"].source))), np.random.default_rng(0)
    frames = []
    for time in range(12):
        view = cv2.getRotationMatrix2D((427, 240), rng.normal(0, 0.7), 0.75 * 1.02**time)
        view[:, 2] += rng.normal((-211, -120), 5)
        frames.append(rng.normal(cv2.warpAffine(photo, view, (432, 240)), 2).clip(0, 255) / 255)
    assert VideoSegmenter().fit(frames).n_clusters_ == 1
