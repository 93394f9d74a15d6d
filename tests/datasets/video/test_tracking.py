import sys

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

from ipursuit_datasets import load_tracks
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.video import _tracking

cv2 = pytest.importorskip("cv2")

PAN, SLIDE = np.array([-3, 0]), np.array([2, 1])


def render(n_frames=12, seed=0):
    """A background that moves by PAN a frame, behind a square that moves by SLIDE."""
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(2, 120, 260)), (0, 2, 2))
    background, square = (128 + 90 * np.tanh(noise / noise.std())).astype(np.uint8)
    frames = np.array([background[:, 3 * n : 3 * n + 160] for n in range(n_frames)])
    for n, frame in enumerate(frames):
        frame[25 + n : 85 + n, 30 + 2 * n : 90 + 2 * n] = square[:60, :60]
    return frames


def as_folder(frames, folder):
    for number, frame in enumerate(frames):
        Image.fromarray(frame).save(folder / f"frame{number}.png")
    return folder


def as_file(frames, folder):
    path = folder / "clip é.avi"
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"MJPG"), 25, (160, 120))
    for frame in frames:
        writer.write(np.dstack([frame, frame, frame // 2]))
    writer.release()
    return path


def shares(sequence, scale=1):
    """Return the fractions of all tracks that pan and that slide."""
    steps = np.nanmean(np.diff(sequence.tracks, axis=1), axis=1) / scale
    return [np.mean(np.linalg.norm(steps - step, axis=1) < 0.25) for step in (PAN, SLIDE)]


@pytest.mark.parametrize("save", [as_folder, as_file])
def test_tracks_follow_the_known_motions(tmp_path, save):
    calls = []
    sequence = load_tracks(save(render(), tmp_path), progress=lambda *call: calls.append(call))
    panning, sliding = shares(sequence)
    assert min(panning, sliding) > 0.15
    assert panning + sliding > 0.95
    assert (sequence.frame_size, len(sequence.pictures)) == ((160, 120), 12)
    assert calls[-1] == ("Tracking", 12, 12)

    x = sequence.tracks[..., 0]
    assert 0 <= np.nanmin(x) < np.nanmax(x) <= 159
    left_early, came_late = np.isnan(x[:, -1]), np.isnan(x[:, 0])
    assert (np.nanmin(x[left_early], axis=1) < 10).sum() > 5
    assert (np.nanmax(x[came_late], axis=1) > 145).sum() > 5


def test_pictures_are_rgb(tmp_path):
    red, _, blue = load_tracks(as_file(render(), tmp_path)).pictures[0].mean(axis=(0, 1))
    assert red == pytest.approx(blue / 2, rel=0.1)


def test_large_frames_are_tracked_shrunk_and_reported_in_their_own_pixels(tmp_path, monkeypatch):
    monkeypatch.setattr(_tracking, "_TRACKING_SIDE", 160)
    sequence = load_tracks(as_folder(render().repeat(2, axis=1).repeat(2, axis=2), tmp_path))
    assert sequence.frame_size == (320, 240)
    assert sum(shares(sequence, scale=2)) > 0.95


def test_tracks_bridge_a_black_and_a_damaged_frame(tmp_path):
    frames = render()
    frames[[0, 5]] = 0
    (as_folder(frames, tmp_path) / "frame8.png").write_text("lost")
    sequence = load_tracks(tmp_path)
    seen = ~np.isnan(sequence.tracks[..., 0])
    assert np.flatnonzero(~seen.any(axis=0)).tolist() == [0, 5, 8]
    assert (seen[:, 1] & seen[:, -1]).sum() > 50
    assert "blank or damaged frames: 0, 5, 8" in sequence.notes[1]


def test_no_track_crosses_a_cut(tmp_path):
    sequence = load_tracks(as_folder([*render(6), *render(6, seed=1)], tmp_path))
    seen = ~np.isnan(sequence.tracks[..., 0])
    assert min(seen[:, 5].sum(), seen[:, 6].sum()) > 50
    assert not (seen[:, 5] & seen[:, 6]).any()
    assert "at frame 6" in sequence.notes[1]


@pytest.mark.parametrize("save", [as_folder, as_file])
def test_ranges_of_frames(tmp_path, monkeypatch, refused, save):
    source = save(render(), tmp_path)
    sequence = load_tracks(source, frames=slice(1, 99, 2))
    assert sequence.frame_numbers == [1, 3, 5, 7, 9, 11]
    assert sum(shares(sequence, scale=2)) > 0.9
    refused(load_tracks, source, "0 could be read. It has 12", frames=slice(50, 60))

    monkeypatch.setattr(_tracking, "DEFAULT_FRAMES", 5)
    sequence = load_tracks(source)
    assert sequence.frame_numbers == [0, 1, 2, 3, 4]
    assert "--frames" in sequence.notes[-1]
    monkeypatch.setattr(_limits, "MAX_VIDEO_FRAMES", 8)
    refused(load_tracks, source, "12 frames are over the limit", frames=slice(0, 99))


def test_a_video_that_is_cut_off_gives_what_it_has(tmp_path):
    path = as_file(render(), tmp_path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    sequence = load_tracks(path)
    assert 5 < sequence.tracks.shape[1] < 11
    assert "cut off" in sequence.notes[-1]


def test_sources_with_nothing_to_track(tmp_path, refused):
    refused(load_tracks, tmp_path, "neither frames nor a sequence")
    (tmp_path / "a.mp4").write_text("text")
    refused(load_tracks, tmp_path / "a.mp4", "cannot decode")
    for frames in (np.zeros((3, 50, 50), np.uint8), render(3)[:, :4, :4], render(3)[:, :1]):
        refused(load_tracks, as_folder(frames, tmp_path), "no point could be followed")


def test_without_the_extra(tmp_path, monkeypatch, refused):
    monkeypatch.setitem(sys.modules, "cv2", None)
    refused(load_tracks, as_folder(render(2), tmp_path), r"pip install .*\[video\]")
