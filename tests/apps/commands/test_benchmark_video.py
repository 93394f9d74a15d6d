import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ipursuit_apps.runs import _benchmark

pytest.importorskip("cv2")


@pytest.fixture
def davis():
    """Two clips as DAVIS has them. The truth of `wrong` marks a place where nothing moves."""
    tiles = np.random.default_rng(0).integers(0, 128, (2, 24, 32, 3), dtype=np.uint8)
    wall, square = tiles.repeat(4, axis=1).repeat(4, axis=2)
    for name, split in {"right": "train", "wrong": "val"}.items():
        folders = [Path("DAVIS", part, "480p", name) for part in ("JPEGImages", "Annotations")]
        for folder in [*folders, Path("DAVIS/ImageSets/480p")]:
            folder.mkdir(parents=True, exist_ok=True)
        Path(f"DAVIS/ImageSets/480p/{split}.txt").write_text(f"/JPEGImages/480p/{name}/00000.jpg")
        for time in range(6):
            frame, mask = wall.copy(), np.zeros(wall.shape[:2], np.uint8)
            place = np.s_[32:64, 40 + 2 * time : 72 + 2 * time]
            frame[place] = 127 + square[:32, :32]
            mask[place if name == "right" else np.s_[:9, :9]] = 255
            Image.fromarray(frame).save(folders[0] / f"{time:05}.jpg", quality=95)
            Image.fromarray(mask).convert("LA" if time == 2 else "L").save(
                folders[1] / f"{time:05}.png"
            )
    return Path("DAVIS")


def test_each_clip_and_each_split_is_scored_after_an_interruption(ipursuit, davis, monkeypatch):
    calls, score_clip = [], _benchmark.score_clip

    def fail_once(archive):
        calls.append(archive)
        if len(calls) == 2:
            raise MemoryError
        return score_clip(archive)

    monkeypatch.setattr(_benchmark, "score_clip", fail_once)
    assert "Kept 1 of 2" in ipursuit("benchmark", "video", davis, status=2).err
    done = ipursuit("benchmark", "video", davis)
    assert len(calls) == 3
    right, wrong = done.rows("results.csv")
    assert min(float(right["j"]), float(right["f"])) > 0.85
    assert (wrong["case"], float(wrong["j"]), float(wrong["f"])) == ("wrong", 0, 0)
    assert done.summary["mean_j"] == pytest.approx(float(right["j"]) / 2, abs=1e-4)
    for words in ("training: 1", "validation: 1", "Koh and Kim", "20 validation clips"):
        assert words in done.out
        assert words in (done.folder / "index.html").read_text()


def test_clips_beside_their_masks_must_have_one_for_each_frame(ipursuit, davis):
    shutil.copytree(davis / "JPEGImages/480p/right", "clips/one")
    assert "no clip with true masks" in ipursuit("benchmark", "video", "clips", status=2).err
    shutil.copytree(davis / "Annotations/480p/right", "clips/one/masks")
    assert ipursuit("benchmark", "video", "clips").summary["mean_j"] > 0.85
    Path("clips/one/masks/00003.png").unlink()
    refused = ipursuit("benchmark", "video", "clips", status=2)
    assert "on one failed: it has 6 frames, and 5 true masks" in refused.err
