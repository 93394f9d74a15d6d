import os
import struct

import numpy as np
import pytest

from ipursuit_datasets import Video, load_tracks

av = pytest.importorskip("av")

N_FRAMES = 12
TILES = np.random.default_rng(0).integers(0, 256, (12, 24), np.uint8).repeat(8, 0).repeat(8, 1)


def picture(number):
    return np.dstack([TILES[:, 4 * number : 4 * number + 128]] * 3)


def record(path, codec="mpeg4", pixels="yuv420p"):
    with av.open(path, "w") as container:
        stream = container.add_stream(codec, 25, width=128, height=96, pix_fmt=pixels)
        stream.bit_rate = 4_000_000
        for number in range(N_FRAMES):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture(number))))
        container.mux(stream.encode())
    return path


def resembles(frame, expected):
    return frame.shape == expected.shape and np.abs(frame - expected.astype(int)).mean() < 5


@pytest.mark.parametrize("name", [b"caf\xe9.mp4", b"concat:a.mp4", b"100%d.mp4"])
def test_any_name_is_just_a_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    record(tmp_path / "plain.mp4").rename(os.fsdecode(name))
    sequence = load_tracks(os.fsdecode(name))
    assert sequence.tracks.shape[1] == N_FRAMES
    assert sequence.name.isprintable()


@pytest.mark.parametrize(
    ("matrix", "shown"),
    [
        ((0, 1, -1, 0), lambda image: np.rot90(image, -1)),  # A phone held upright.
        ((0, -1, 1, 0), np.rot90),
        ((-1, 0, 0, -1), lambda image: np.rot90(image, 2)),
        ((-1, 0, 0, 1), np.fliplr),
    ],
)
def test_frames_are_turned_as_the_header_says(tmp_path, matrix, shown):
    data = bytearray(record(tmp_path / "clip.mp4").read_bytes())
    a, b, c, d = (value << 16 for value in matrix)
    struct.pack_into(">5i", data, data.index(b"tkhd") + 44, a, b, 0, c, d)
    (tmp_path / "clip.mp4").write_bytes(data)
    video, expected = Video(tmp_path / "clip.mp4"), shown(picture(0))
    assert video.size == expected.shape[1::-1]
    assert resembles(next(iter(video)), expected)


@pytest.mark.parametrize("name", ["clip.avi", "clip.mov", "clip.mkv"])
def test_a_damaged_frame_keeps_its_place_and_tracks_go_on(tmp_path, name):
    path = record(tmp_path / name, "mjpeg", "yuvj420p")
    with av.open(path) as container:
        lost = bytes(list(container.demux())[5])
    path.write_bytes(path.read_bytes().replace(lost, bytes(len(lost))))
    frames = list(Video(path))
    assert [number for number, frame in enumerate(frames) if frame is None] == [5]
    assert resembles(frames[11], picture(11))

    sequence = load_tracks(path)
    assert (~np.isnan(sequence.tracks[:, [4, 6]]).any(axis=(1, 2))).sum() > 30
    assert "damaged frames: 5." in sequence.notes[1]


def test_chosen_frames_are_shrunk_and_can_be_read_twice(tmp_path):
    video = Video(record(tmp_path / "clip.mp4"), frames=slice(2, None, 4), max_side=64)
    for _ in range(2):
        frames = zip(video, [2, 6, 10], strict=True)
        assert all(resembles(frame, picture(number)[::2, ::2]) for frame, number in frames)
    assert (list(video.numbers), video.size, video.rate) == ([2, 6, 10], (128, 96), 6.25)
    assert not video.notes
