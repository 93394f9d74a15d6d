import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

from ipursuit import clustering_error
from ipursuit.motion import mask_overlap
from ipursuit_apps.methods._choices import MOTION_METHODS
from ipursuit_apps.methods._tracks import cluster_tracks
from ipursuit_datasets import Video, load_sequences, load_tracks


@pytest.mark.parametrize("method", MOTION_METHODS)
def test_each_method_takes_broken_tracks(sequences, method):
    sequence = load_sequences(sequences)[0]
    tracks = sequence.tracks.copy()
    tracks[::5, :2] = tracks[7, 1:] = np.nan
    found = cluster_tracks(tracks, method, 2, seed=0)
    assert np.flatnonzero(found.labels < 0).tolist() == [7]
    assert set(found.labels) == {-1, 0, 1}
    # These two are weak on motion, in the paper as here.
    if method not in ("ssc-omp", "tsc"):
        assert clustering_error(sequence.labels, found.labels) < 0.25


def test_track_ids_are_the_items_and_short_tracks_are_counted(ipursuit, sequences):
    tracks = load_sequences(sequences)[0].tracks
    rows = [f"t{n},{f},{x},{y}" for n, track in enumerate(tracks) for f, (x, y) in enumerate(track)]
    Path("tracks.csv").write_text("\n".join(["track,frame,x,y", *rows, "@short,0,1,1"]))
    done = ipursuit("motion", "tracks.csv")
    clusters = {row["item"]: row["cluster"] for row in done.rows()}
    assert clusters.pop("'@short") == "-1"
    assert clustering_error(np.arange(60) // 30, [clusters[f"t{n}"] for n in range(60)]) == 0
    assert done.summary["skipped"] == [{"item": "@short", "reason": "too short to judge"}]
    assert "1 track, too short to judge" in done.out


@pytest.mark.parametrize("method", ["fused", "dsc"])
def test_tracks_that_are_all_too_short(ipursuit, method):
    np.save("short.npy", np.where(np.eye(6)[..., None], [3.0, 4.0], np.nan))
    assert "judge" in ipursuit("motion", "short.npy", "--method", method, status=2).err


@pytest.fixture
def clip():
    """Sixteen frames in which a textured square slides over a background."""
    texture = gaussian_filter(np.random.default_rng(0).normal(size=(2, 120, 160)), (0, 2, 2))
    background, front = np.where(texture > 0, 220, 30).astype(np.uint8)
    Path("clip").mkdir()
    for number in range(16):
        frame = background.copy()
        frame[30:90, 20 + 2 * number : 80 + 2 * number] = front[:60, :60]
        Image.fromarray(frame).save(f"clip/{number}.png")
    return Path("clip")


def test_the_tracks_of_chosen_frames_are_saved_and_read_back(ipursuit, clip):
    first = ipursuit("motion", clip, "--frames", "4:14", "--clusters", 2, "--no-masks")
    assert not (first.folder / "masks").exists()
    assert {int(row["frame"]) for row in first.rows("tracks.csv")} == set(range(4, 14))
    again = ipursuit("motion", first.folder / "tracks.csv", "--clusters", 2)
    assert [row["item"] for row in again.rows()] == [row["item"] for row in first.rows()]
    assert [row["cluster"] for row in again.rows()] == [row["cluster"] for row in first.rows()]


def test_a_video_gives_masks_an_overlay_and_tracks_that_agree(ipursuit, clip):
    Path("clip/8.png").write_text("damaged")
    done = ipursuit("motion", clip, "--frames", "2:")
    assert "1 moving object in 14 frames" in done.out
    assert "damaged frames: 8." in done.err
    files = sorted((done.folder / "masks").iterdir())
    assert [path.name for path in files] == [f"{number:05}.png" for number in range(2, 16)]
    assert {Image.open(path).mode for path in files} == {"P"}
    masks = {int(path.stem): np.asarray(Image.open(path)) for path in files}
    square = np.zeros((120, 160))
    square[30:90, 30:90] = 1
    assert mask_overlap(square, masks[5] == 1) > 0.7
    assert not masks[8].any()

    overlay = list(Video(done.folder / "overlay.webm"))
    tint = np.ptp(overlay[3], axis=2)
    assert len(overlay) == 14
    assert mask_overlap(masks[5], tint > 50) > 0.9

    sequence, rows = load_tracks(done.folder / "tracks.csv"), done.rows()
    assert sequence.items == [row["item"] for row in rows]
    assert sequence.frame_numbers == list(masks)
    seen = ~np.isnan(sequence.tracks[:, 3, 0])
    x, y = np.rint(sequence.tracks[seen, 3]).astype(int).T
    clusters = np.array([int(row["cluster"]) for row in rows])[seen]
    assert np.mean(clusters == masks[5][y, x]) > 0.95
    assert min(np.bincount(clusters)) > 20


def test_masks_have_the_size_of_a_large_video_and_say_that_nothing_moves(ipursuit, clip):
    Path("still").mkdir()
    wall = Image.open(clip / "0.png").resize((760, 1400))
    for number in range(4):
        wall.crop((9 * number, 0, 9 * number + 701, 1301)).save(f"still/{number}.jpg")
    done = ipursuit("motion", "still")
    assert "Nothing moves" in done.out
    mask = Image.open(done.folder / "masks" / "00002.png")
    assert (mask.size, mask.getbbox()) == ((701, 1301), None)
    assert {row["cluster"] for row in done.rows()} == {"0"}


def test_another_method_groups_the_tracks_of_a_video_alone(ipursuit, clip):
    done = ipursuit("motion", clip, "--frames", ":6", "--clusters", 2, "--method", "lrr")
    assert "lrr groups tracks alone" in done.err
    assert done.summary["method"] == "lrr"


def test_video_without_its_extra(ipursuit, clip, monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    refused = ipursuit("motion", clip, status=2)
    assert "pip install" in refused.err
    assert "[video]" in refused.err


def test_key_and_labels_choose_the_arrays_and_the_run_says_so(ipursuit, sequences):
    sequence = load_sequences(sequences)[0]
    np.savez("two.npz", left=sequence.tracks[:40], right=sequence.tracks, body=sequence.labels)
    assert "--key" in ipursuit("motion", "two.npz", status=2).err
    done = ipursuit("motion", "two.npz", "--key", "right", "--labels", "body")
    assert "60 tracks over 12 frames" in done.err
    assert [row["truth"] for row in done.rows()] == sequence.labels.tolist()
