"""The layouts in which trackers and papers hand tracks on."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from ipursuit_datasets import load_points, load_tracks


@pytest.fixture(params=[(24, 10), (10, 24), (12, 12)], ids=str)
def whole(request):
    rng, (n_points, n_frames) = np.random.default_rng(0), request.param
    speeds = rng.normal(0, 3, (n_points, 1, 2)) + rng.normal(0, 0.3, (n_points, n_frames, 2))
    return (rng.uniform(200, 600, (n_points, 1, 2)) + speeds.cumsum(axis=1)).round(2)


@pytest.fixture
def seen(whole):
    seen = np.random.default_rng(1).random(whole.shape[:2]) > 0.2
    seen[0] = seen[:, 0] = True
    return seen


@pytest.fixture
def tracks(whole, seen):
    return np.where(seen[..., None], whole, np.nan)


@pytest.fixture
def guessed(whole, seen):
    """A tracker gives a position for an unseen point too."""
    return np.where(seen[..., None], whole, np.random.default_rng(2).uniform(0, 900, whole.shape))


MASKS = {
    "pred_visibility": lambda seen: seen,
    "isVisible": lambda seen: 255 * seen.astype(np.uint8),
    "status": lambda seen: seen.astype(np.uint8),
    "valids": lambda seen: seen * 1.0,
    "pred_occluded": lambda seen: ~seen,
    "not_visible": lambda seen: ~seen,
    "occlusion_logits": lambda seen: np.where(seen, -4.0, 0.3),
    "track_conf": lambda seen: np.where(seen, 0.8, 0.1),
    "mask": lambda seen: seen,
    "track_mask": lambda seen: ~seen,
    "flags": lambda seen: ~seen,
}
AXES = {
    "points first": lambda array: array,
    "frames first": lambda array: array.swapaxes(0, 1),
    "a batch of one": lambda array: array.swapaxes(0, 1)[None],
    "OpenCV": lambda array: array.swapaxes(0, 1)[:, :, None],
}


@pytest.mark.parametrize("axes", AXES)
def test_masks_under_any_name(tmp_path, guessed, seen, tracks, axes):
    for name, flags in MASKS.items():
        arrays = {"pred_tracks": AXES[axes](guessed), name: AXES[axes](flags(seen))}
        np.savez(tmp_path / "a.npz", queries=guessed[None, :, 0, [0, 0, 1]], **arrays)
        sequence = load_tracks(tmp_path / "a.npz")
        assert_array_equal(sequence.tracks, tracks)
        assert f"Going by {name!r}" in sequence.notes[-1]


@pytest.mark.parametrize("axes", AXES)
def test_a_confidence_as_third_value(tmp_path, guessed, seen, tracks, refused, axes):
    np.save(tmp_path / "a.npy", AXES[axes](np.dstack([guessed, np.where(seen, 0.9, 0.2)])))
    assert_array_equal(load_tracks(tmp_path / "a.npy").tracks, tracks)
    np.save(tmp_path / "a.npy", AXES[axes](guessed[..., [0, 1, 1]]))
    refused(load_tracks, tmp_path / "a.npy", "three coordinates")


def test_a_batch_and_two_sets_of_tracks(tmp_path, guessed, seen, tracks, refused):
    path = tmp_path / "a.npz"
    np.savez(path, tracks=[guessed + 1, guessed], visible=[~seen, seen])
    refused(load_tracks, path, "--key tracks:0 for sequence 0; or --key tracks:1")
    assert_array_equal(load_tracks(path, key="tracks:1").tracks, tracks)
    np.savez(path, gt_tracks=guessed + 1, gt_vis=~seen, pred_tracks=guessed, pred_vis=seen)
    refused(load_tracks, path, "--key gt_tracks .*; or --key pred_tracks")
    assert_array_equal(load_tracks(path, key="pred_tracks").tracks, tracks)


def test_points_on_a_fine_grid_that_move_fast(tmp_path):
    grid = 4.0 * np.indices((20, 20)).reshape(2, -1).T
    tracks = grid[:, None] + 9 * np.arange(1, 9)[:, None]
    np.save(tmp_path / "a.npy", tracks.swapaxes(0, 1))
    assert_array_equal(load_tracks(tmp_path / "a.npy").tracks, tracks)


def test_positions_that_show_no_time_leave_doubt(tmp_path, refused):
    noise = np.random.default_rng(0).uniform(0, 500, (10, 40, 2))
    np.save(tmp_path / "a.npy", noise)
    refused(load_tracks, tmp_path / "a.npy", "points-first for 10 tracks .*frames-first for 40")
    assert_array_equal(load_tracks(tmp_path / "a.npy", key=":points-first").tracks, noise)
    np.save(tmp_path / "a.npy", noise.reshape(10, 80))
    refused(load_tracks, tmp_path / "a.npy", "--key array:2FxP .* --key array:Px2F")
    assert_array_equal(load_tracks(tmp_path / "a.npy", key=":Px2F").tracks, noise)


MATRICES = {
    "2F×P": lambda t: t.reshape(len(t), -1).T,
    "2F×P, x above y": lambda t: np.vstack([t[..., 0].T, t[..., 1].T]),
    "3F×P": lambda t: np.dstack([t, np.ones(t.shape[:2])]).reshape(len(t), -1).T,
    "P×2F": lambda t: t.reshape(len(t), -1),
    "P×2F, x before y": lambda t: np.hstack([t[..., 0], t[..., 1]]),
    "F×2P": lambda t: t.swapaxes(0, 1).reshape(t.shape[1], -1),
    "2P×F": lambda t: t.swapaxes(1, 2).reshape(-1, t.shape[1]),
}


@pytest.mark.parametrize("layout", MATRICES)
def test_a_measurement_matrix(tmp_path, whole, tracks, layout):
    for expected in (whole, tracks):
        matrix, labels = MATRICES[layout](expected), np.arange(len(whole)) % 2
        savemat(tmp_path / "a.mat", {"W": matrix, "s": labels})
        np.savetxt(tmp_path / "a.txt", matrix)
        pd.DataFrame(matrix).to_csv(tmp_path / "a.csv")
        for name in ("a.mat", "a.txt", "a.csv"):
            assert_array_equal(load_tracks(tmp_path / name).tracks, expected)
    assert_array_equal(load_tracks(tmp_path / "a.mat").labels.astype(int), labels)


def test_matches_between_two_views_are_refused_as_such(tmp_path, refused):
    matches = np.random.default_rng(0).uniform(0, 500, (50, 4)).round(2)
    data = np.insert(matches, [2, 4], 1, axis=1).T
    picture = np.zeros((20, 30, 3), np.uint8)
    savemat(
        tmp_path / "a.mat",
        {"data": data, "label": np.arange(50) % 3, "img1": picture, "img2": picture},
    )
    np.save(tmp_path / "a.npy", matches)
    np.savetxt(tmp_path / "a.txt", matches)
    np.savetxt(tmp_path / "b.txt", data.T)
    np.savetxt(tmp_path / "a.csv", matches, header="x1 y1 x2 y2")
    for name in ("a.mat", "a.npy", "a.txt", "b.txt", "a.csv"):
        refused(load_tracks, tmp_path / name, "two views")
    refused(load_points, tmp_path / "a.mat", "two views")


@pytest.mark.parametrize("name", ["{axis}{n}", "{axis}_{n}", "frame{n}_{axis}", "{axis} {n} (px)"])
def test_a_row_for_each_track_or_frame(tmp_path, tracks, name):
    def saved(array, **columns):
        names = [name.format(axis=axis, n=n) for n in range(array.shape[1]) for axis in "xy"]
        frame = pd.DataFrame(array.reshape(len(array), -1), columns=names).assign(**columns)
        frame[sorted(frame) if "id" in columns else list(frame)].to_csv(
            tmp_path / "a.csv", index=False
        )
        return load_tracks(tmp_path / "a.csv")

    by_frame, ids = tracks.swapaxes(0, 1), [f"t{n}" for n in range(len(tracks))]
    assert_array_equal(saved(tracks).tracks, tracks)
    assert_array_equal(saved(by_frame).tracks, tracks)
    assert_array_equal(saved(by_frame, frame=range(len(by_frame))).tracks, tracks)
    labelled = saved(tracks, id=ids, label=np.arange(len(ids)) % 2)
    assert_array_equal(labelled.tracks, tracks)
    assert (labelled.items, labelled.labels.tolist()) == (ids, ["0", "1"] * (len(ids) // 2))


@pytest.mark.parametrize("animals", [[], [["rat", "mouse"]]])
def test_deeplabcut(tmp_path, guessed, seen, tracks, animals):
    parts = [f"part{n}" for n in range(len(tracks) // (1 + len(animals)))]
    levels = ["scorer", *["individuals"] * len(animals), "bodyparts", "coords"]
    columns = pd.MultiIndex.from_product(
        [["DLC_resnet50"], *animals, parts, ["x", "y", "likelihood"]], names=levels
    )
    values = np.dstack([guessed, np.where(seen, 0.99, 0.02)]).swapaxes(0, 1)
    frame = pd.DataFrame(values.reshape(len(values), -1), columns=columns)
    frame.to_csv(tmp_path / "a.csv")
    frame.to_hdf(tmp_path / "a.h5", key="df_with_missing", format="table")
    frame.to_hdf(tmp_path / "b.h5", key="df_with_missing")
    for name in ("a.csv", "a.h5", "b.h5"):
        sequence = load_tracks(tmp_path / name)
        assert_array_equal(sequence.tracks, tracks)
        assert sequence.items[0] == "rat " * len(animals) + "part0"


def sightings(tracks):
    """Yield the track, the frame, x and y, frame by frame."""
    for frame, track in np.argwhere(~np.isnan(tracks[..., 0].T)).tolist():
        yield track, frame, *tracks[track, frame].tolist()


TRACKMATE = """\
LABEL,ID,TRACK_ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME,RADIUS,VISIBILITY,MANUAL_SPOT_COLOR
Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,Radius,Visibility,Manual spot color
Label,Spot ID,Track ID,Quality,X,Y,Z,T,Frame,R,Visibility,Spot color
,,,(quality),(micron),(micron),(micron),(sec),,(micron),,
"""


@pytest.mark.parametrize(("n_headers", "no_track"), [(4, ""), (1, "None")])
def test_trackmate(tmp_path, tracks, n_headers, no_track):
    spots = [*sightings(tracks), (no_track, 0, 1, 1), (no_track, 0, 2, 2)]
    lines = [
        f"ID{n},{n},{t},9.5,{x},{y},0.0,{f / 4},{f},2.5,1," for n, (t, f, x, y) in enumerate(spots)
    ]
    (tmp_path / "a.csv").write_text("\n".join(TRACKMATE.splitlines()[:n_headers] + lines))
    sequence = load_tracks(tmp_path / "a.csv")
    assert_array_equal(sequence.tracks, tracks)
    assert sequence.labels is None
    assert "Spots that are in no track were left out: 2." in sequence.notes


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("", "{f},{t},{left},{top},{w},20,0.3,-1,-1,-1"),
        ("", "{f},{t},{left},{top},{w},20,1,1,0.86"),
        ("", "{f} {t} {left} {top} {w} 20 -1 -1 -1 -1"),
        ("", "{f}, {t}, {left}, {top}, {w}, 20"),
        ("frame,id,bb_left,bb_top,bb_width,bb_height,conf", "{f},{t},{left},{top},{w},20,0.3"),
        ("frame,track_id,x1,y1,x2,y2", "{f},{t},{left},{top},{right},{bottom}"),
        ("", "{f}.0\t{t}.0\t{x}\t{y}"),
    ],
)
def test_boxes_and_frames_before_ids(tmp_path, tracks, header, line):
    lines = [
        line.format(
            f=f + 1,
            t=t + 1,
            x=x,
            y=y,
            left=x - f - 1,
            right=x + f + 1,
            top=y - 10,
            bottom=y + 10,
            w=2 * f + 2,
        )
        for t, f, x, y in sightings(tracks)
    ]
    (tmp_path / "a.txt").write_text("\n".join([header, *lines]))
    assert_allclose(load_tracks(tmp_path / "a.txt").tracks, tracks)


def test_detections_are_no_tracks(tmp_path, refused):
    (tmp_path / "det.txt").write_text(
        "".join(f"{n // 5},-1,{n}.5,9,4,4,1,-1,-1,-1\n" for n in range(20))
    )
    refused(load_tracks, tmp_path / "det.txt", "Run a tracker")


@pytest.mark.parametrize(("n_labels", "gap"), [(1, " "), (2, "\n")])
def test_the_format_of_brox(tmp_path, tracks, refused, n_labels, gap):
    lines = [str(tracks.shape[1]), str(len(tracks))]
    for number, track in enumerate(tracks):
        own = [f"{x} {y} {frame}" for _, frame, x, y in sightings(track[None])]
        lines += [f"{number % n_labels}{gap}{len(own)}", *own]
    path = tmp_path / "Tracks.dat"
    path.write_text("\n".join(lines), newline="\r\n")
    sequence = load_tracks(path)
    assert_array_equal(sequence.tracks, tracks)
    assert (sequence.labels is None) == (n_labels == 1)
    path.write_text("\n".join(lines[:-1]))
    refused(load_tracks, path, f"cut off in track {len(tracks) - 1}")


@pytest.mark.parametrize("names", ["x y", "track_x track_y", "U V", "xs ys"])
def test_x_and_y_in_a_matrix_each(saved, guessed, seen, tracks, names):
    x, y = names.split()
    path = saved(**{x: guessed[..., 0].T, y: guessed[..., 1].T}, visible=seen.T * 1)
    assert_array_equal(load_tracks(path).tracks, tracks)


@pytest.mark.parametrize("layout", ["2F×P", "2F×P, x above y", "P×2F", "P×F×2"])
def test_a_mask_of_the_datas_own_shape(saved, whole, seen, tracks, layout):
    arrange = MATRICES.get(layout, np.asarray)
    path = saved(W=arrange(whole), valid=arrange(np.dstack([seen, seen]) * 1))
    assert_array_equal(load_tracks(path).tracks, tracks)


def test_an_array_with_a_row_for_each_sighting(tmp_path, tracks, seen):
    np.save(tmp_path / "a.npy", np.hstack([np.argwhere(seen)[:, ::-1], tracks[seen]]))
    assert_array_equal(load_tracks(tmp_path / "a.npy").tracks, tracks)


def test_ids_before_the_positions_without_a_header(tmp_path, whole):
    ids = 7 * np.arange(len(whole)) + 100
    pd.DataFrame(whole.reshape(len(ids), -1), ids).to_csv(tmp_path / "a.csv", header=False)
    sequence = load_tracks(tmp_path / "a.csv")
    assert_array_equal(sequence.tracks, whole)
    assert sequence.items == list(map(str, ids))


def test_image_positions_are_preferred_to_those_in_space(saved, whole):
    path = saved(trajs_2d=whole, trajs_3d=np.dstack([whole, whole[..., 0]]))
    assert_array_equal(load_tracks(path).tracks, whole)


def test_an_array_of_records_is_a_table_of_sightings(tmp_path, whole):
    rows = [(*place, *whole[place]) for place in np.ndindex(whole.shape[:2])]
    np.save(tmp_path / "a.npy", np.rec.fromrecords(rows, names="particle,frame,x,y"))
    assert_array_equal(load_tracks(tmp_path / "a.npy").tracks, whole)
