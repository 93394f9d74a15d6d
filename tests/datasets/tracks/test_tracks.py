from collections import Counter

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import loadmat, savemat

from ipursuit_datasets import TrackSet, load_hopkins155, load_sequences, load_tracks, save_tracks


@pytest.fixture
def tracks():
    rng = np.random.default_rng(0)
    tracks = rng.uniform(0, 600, (7, 1, 2)) + rng.normal(size=(7, 5, 2)).cumsum(axis=1)
    tracks[2, :2] = np.nan
    return tracks


@pytest.fixture
def rows(tracks):
    return np.array([(*place, *tracks[place]) for place in np.ndindex(tracks.shape[:2])])


def test_rows_and_columns_in_any_order(tmp_path, tracks, rows):
    shuffled = np.random.default_rng(0).permutation(rows + np.array([0, 1, 0, 0]))
    np.savetxt(tmp_path / "a.csv", shuffled[:, [3, 1, 2, 0]], header="Y Frame X Track")
    sequence = load_tracks(tmp_path / "a.csv")
    order = list(dict.fromkeys(shuffled[:, 0].astype(int).tolist()))
    assert sequence.items == list(map(str, order))
    assert_array_equal(sequence.tracks, tracks[order])
    assert sequence.frame_numbers == [1, 2, 3, 4, 5]


def test_without_a_header(tmp_path, tracks, rows, refused):
    path = tmp_path / "a.txt"
    for table in (rows, np.column_stack([np.arange(len(rows)), rows])):
        np.savetxt(path, table, fmt="%.17g")
        assert_array_equal(load_tracks(path).tracks, tracks)
    np.savetxt(path, rows[:, [1, 0, 2, 3]])
    assert_array_equal(load_tracks(path).tracks, tracks)
    for order in ([2, 3, 0, 1], [0, 2, 3, 1]):
        np.savetxt(path, rows[np.isfinite(rows[:, 2])][:, order])
        refused(load_tracks, path, "names the columns")


@pytest.mark.parametrize("title", ["Tracks of clip 3", "# Time series of points", "Run 3", "7 5"])
def test_a_title_is_neither_a_header_nor_a_track(tmp_path, tracks, rows, title):
    np.savetxt(tmp_path / "a.txt", rows, fmt="%.17g", header=title, comments="")
    assert_array_equal(load_tracks(tmp_path / "a.txt").tracks, tracks)


@pytest.mark.parametrize(
    ("name", "seen", "unseen"),
    [("visible", 1, 0), ("visibility", 0.9, 0.1), ("visible", True, False), ("occluded", 0, 1)],
)
def test_flags_for_unseen_points(tmp_path, tracks, name, seen, unseen):
    flags, guessed = np.where(np.isnan(tracks[..., 0]), unseen, seen), np.nan_to_num(tracks, nan=9)
    np.savez(tmp_path / "a.npz", tracks=guessed, **{name: flags})
    lines = [[*place, *guessed[place], flags[place]] for place in np.ndindex(flags.shape)]
    header = ["object_id", "frame", "X coordinate", "Y coordinate", name]
    (tmp_path / "a.csv").write_text("\n".join(",".join(map(str, x)) for x in [header, *lines]))
    for file in ("a.npz", "a.csv"):
        assert_array_equal(load_tracks(tmp_path / file).tracks, tracks)


@pytest.mark.parametrize("placeholder", [0, -1])
def test_a_placeholder_is_told_from_a_position(tmp_path, tracks, placeholder):
    def loaded(array):
        np.save(tmp_path / "a.npy", array)
        save_tracks(tmp_path / "a.csv", TrackSet("a", array, list("abcdefg"), None))
        return [load_tracks(tmp_path / file) for file in ("a.npy", "a.csv")]

    tracks[5, 3:] = np.nan
    for sequence in loaded(np.nan_to_num(tracks, nan=placeholder)):
        assert_array_equal(sequence.tracks, tracks)
        assert "unseen" in sequence.notes[0]
    displacements = tracks - tracks[:, 2:3] + placeholder
    for sequence in loaded(displacements):
        assert_array_equal(sequence.tracks, displacements)


@pytest.mark.parametrize("unseen", [",,", ",NA,NA", ",nan,nan", ",-,-", ",3,", ""])
def test_ways_to_mark_a_point_unseen(tmp_path, unseen):
    rows = [f"a,{frame}{unseen}" for frame in range(9)]
    (tmp_path / "a.csv").write_text("\n".join(["track,frame,x,y", *rows, "a,9,1,2"]))
    assert_array_equal(load_tracks(tmp_path / "a.csv").tracks, [[[np.nan] * 2] * 9 + [[1, 2]]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("track,frame,x,y\na,0,1,2\na,1,1,2\na,0,1,3", "lines 2 and 4 give track 'a' two"),
        ("track,frame,x,y\na,0,1,2\n,1,1,2", "line 3: the track is missing"),
        ("track,frame,x,y\na,0,1,2\na,,1,2", "line 3: the frame is missing"),
        ("track,frame,x,y\na,0,1,2\na,1,inf,2", "line 3: a value is infinite"),
        ("track,frame,x,y\na,0,1,2\nb,0,1,2", "at least 2 frames"),
        ("track,frame,x,y\na,0,,\na,1,,", "no point is seen"),
        ("track,frame,x\na,0,1", "no column 'y'"),
        ("track,frame,x,y,X\na,0,1,2,3", "2 columns are named 'x'"),
        ("1,2,3\n4,5,6", "3 columns and no header"),
        ("track,frame,x,y,label\na,0,1,2,p\na,1,1,2,q", "line 3: track 'a' has the labels"),
    ],
)
def test_bad_tables(tmp_path, refused, text, cause):
    (tmp_path / "a.csv").write_text(text)
    refused(load_tracks, tmp_path / "a.csv", cause)


def test_saving_loses_nothing_and_runs_no_formula(tmp_path, tracks):
    tracks[4] = tracks[:, 3] = np.nan
    items = ["=1+1", "'=1", "-a", "007", "7", '@a,"b"', "#"]
    labels = np.array(list("+a+a+a+"))
    saved = TrackSet("a", tracks, items, labels, frame_numbers=[10, 12, 14, 16, 18])
    save_tracks(tmp_path / "a.csv", saved)
    loaded = load_tracks(tmp_path / "a.csv")
    assert_array_equal(loaded.tracks, tracks)
    assert_array_equal(loaded.labels, labels)
    assert (loaded.items, loaded.frame_numbers) == (items, saved.frame_numbers)
    lines = (tmp_path / "a.csv").read_text().splitlines()
    assert not [line for line in lines if line.lstrip('"')[0] in "=+-@" or line.endswith(",+")]


@given(st.lists(st.text("ab1é,;|#'\"=", min_size=1), min_size=1, max_size=4, unique=True))
@example(items=[";1"])
def test_any_track_id_comes_back(tmp_path_factory, items):
    path = tmp_path_factory.mktemp("ids") / "a.csv"
    save_tracks(path, TrackSet("a", np.ones((len(items), 2, 2)), items, None))
    assert load_tracks(path).items == items


def test_a_range_of_frames(tmp_path, tracks, refused):
    np.save(tmp_path / "a.npy", tracks)
    sequence = load_tracks(tmp_path / "a.npy", frames=slice(1, None, 2))
    assert_array_equal(sequence.tracks, tracks[:, 1::2])
    assert sequence.frame_numbers == [1, 3]
    refused(load_tracks, tmp_path / "a.npy", "holds 1 of its 5", frames=slice(4, 9))
    refused(load_tracks, tmp_path / "a.npy", "forwards", frames=slice(None, None, -1))


def test_frames_first_is_shown_by_the_labels_or_the_motion(tmp_path, tracks):
    np.savez(tmp_path / "a.npz", tracks=tracks.swapaxes(0, 1), labels=np.arange(7) % 2)
    assert_array_equal(load_tracks(tmp_path / "a.npz").tracks, tracks)
    np.save(tmp_path / "a.npy", tracks.swapaxes(0, 1))
    assert_array_equal(load_tracks(tmp_path / "a.npy").tracks, tracks)


@pytest.mark.parametrize("version", [5, 7.3])
def test_the_layout_of_kt3dmoseg(tmp_path, tracks, save_v73, refused, version):
    seen = ~np.isnan(tracks[..., 0])
    y = np.nan_to_num(np.moveaxis(np.dstack([tracks, seen]), -1, 0))
    data = {"ySparse": y, "visibleSparse": seen * 1.0, "GtLabel": np.arange(7)[:, None] % 2 + 1.0}
    for name in ("Seq10", "Seq9"):
        (savemat if version == 5 else save_v73)(tmp_path / f"{name}_Tracks.mat", {"Data": data})
    first, second = load_sequences(tmp_path)
    assert (first.name, second.name) == ("Seq9", "Seq10")
    assert_array_equal(first.tracks, tracks)
    assert first.labels.tolist() == list("1212121")
    refused(load_tracks, tmp_path, "2 sequences. Give one")


def test_hopkins155_as_distributed(real_data):
    sequences = load_hopkins155(real_data / "Hopkins155")
    # The counts in the table of Tron and Vidal.
    assert Counter((s.category, len(set(s.labels))) for s in sequences) == {
        **{("checkerboard", 2): 78, ("traffic", 2): 31, ("articulated", 2): 11},
        **{("checkerboard", 3): 26, ("traffic", 3): 7, ("articulated", 3): 2},
    }
    assert sum(bool(s.pictures) for s in sequences) == 150
    folder = real_data / "Hopkins155/articulated"
    pixels = loadmat(folder / "articulated_truth.mat")["y"]
    assert_array_equal(load_tracks(folder).tracks, pixels[:2].transpose(1, 2, 0))


def test_kt3dmoseg_as_distributed(real_data):
    missing = [np.isnan(s.tracks).mean() for s in load_sequences(real_data / "KT3DMoSeg")]
    assert len(missing) == 14
    assert 0.14 < min(missing) < max(missing) < 0.47


def test_a_negative_label_is_a_number_and_not_a_formula(tmp_path, tracks):
    path = tmp_path / "a.csv"
    save_tracks(path, TrackSet("a", tracks[:2], ["a", "b"], np.array(["-1", "-1+1"])))
    text = path.read_text()
    assert {line.rpartition(",")[2] for line in text.split()} == {"truth", "-1", "'-1+1"}
    path.write_text(text.replace(",-1\n", ",'-1\n"))  # As release 0.1 wrote it.
    assert load_tracks(path).labels.tolist() == ["-1", "-1+1"]
