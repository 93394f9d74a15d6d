import numpy as np
import pytest
from scipy.ndimage import affine_transform, gaussian_filter
from sklearn.exceptions import ConvergenceWarning

from ipursuit.motion import VideoSegmenter, mask_overlap
from ipursuit_datasets import make_scene

pytest.importorskip("cv2")

HEIGHT, WIDTH, SIDE = 120, 192, 28
GREEN, RED, BLUE, GREY = (90, 130, 80), (190, 70, 60), (60, 80, 190), (150, 150, 150)


def texture(colour, seed, blur=1.5):
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(200, 400)), blur)
    return (np.array(colour) + 20 * noise[..., None] / noise.std()).clip(0, 255).astype(np.uint8)


def film(*paths, pan=1, seed=0, blur=1.5, pillar=None):
    """Return the frames and the true masks of squares that follow paths of (left, top)."""
    wall, looks = texture(GREEN, seed, blur), [texture(RED, 1), texture(BLUE, 2)]
    frames, masks = [], []
    for time, places in enumerate(zip(*paths, strict=True)):
        frame = wall[:HEIGHT, pan * time : pan * time + WIDTH].copy()
        mask, (y, x) = np.zeros((HEIGHT, WIDTH), np.uint8), np.indices((HEIGHT, WIDTH))
        for number, (left, top) in enumerate(places):
            here = (x >= left) & (x < left + SIDE) & (y >= top) & (y < top + SIDE)
            frame[here], mask[here] = looks[number][y[here] - top, x[here] - left], number + 1
        if pillar:
            frame[:, pillar], mask[:, pillar] = texture(GREY, 3)[:HEIGHT, pillar], 0
        frames.append(frame)
        masks.append(mask)
    return np.array(frames), np.array(masks)


def other_scene(*paths):
    """Film another wall. It is finer too, as the flow can nearly match two noises of one grain."""
    return film(*paths, seed=5, blur=0.8)


def line(left, top, step, n_frames):
    return [(left + step * time, top) for time in range(n_frames)]


def overlap(truth, found):
    return np.mean(list(map(mask_overlap, truth, found)))


def test_the_street_has_a_bus_and_a_car():
    scene = make_scene(n_frames=12)
    found = VideoSegmenter().fit_predict(scene.pictures)
    assert (found.shape, found.max()) == ((12, 400, 640), 2)
    for number in (1, 2):
        assert overlap(np.equal(scene.masks, number), found == number) > 0.85


@pytest.mark.slow
def test_parallax_and_stripes_are_no_objects():
    assert VideoSegmenter().fit(make_scene(1, 12, random_state=1).pictures).n_clusters_ == 1


@pytest.mark.parametrize(
    ("pan", "turn", "zoom", "shake"), [(4, 0, 0, 0), (0, 0.02, 0, 0), (0, 0, 0.02, 0), (0, 0, 0, 3)]
)
def test_nothing_moves_in_a_still_scene(pan, turn, zoom, shake):
    wall, rng, frames = texture(GREEN, 0)[..., 1].astype(float), np.random.default_rng(0), []
    for time in range(8):
        cos, sin = np.cos(turn * time), np.sin(turn * time)
        matrix = np.array([[cos, -sin], [sin, cos]]) / (1 + zoom * time)
        centre = rng.normal((100, 150 + pan * time), shake)
        view = affine_transform(wall, matrix, centre - matrix @ (60, 96), (HEIGHT, WIDTH), order=1)
        frames.append(rng.normal(view, 3).clip(0, 255) / 255)
    assert not VideoSegmenter().fit_predict(frames).any()


@pytest.mark.slow
def test_objects_enter_pass_each_other_and_leave_with_their_numbers():
    frames, truth = film(line(30, 30, 5, 38), line(225, 52, -5, 38))
    found = VideoSegmenter().fit_predict(frames)
    assert found.max() == 2
    assert overlap(truth == 1, found == 1) > 0.75
    assert overlap(truth == 2, found == 2) > 0.75


@pytest.mark.slow
def test_an_object_is_kept_through_a_pause_and_from_window_to_window(monkeypatch):
    monkeypatch.setattr("ipursuit.motion.masks._shots.WINDOW", 28)
    monkeypatch.setattr("ipursuit.motion.masks._shots.MARGIN", 6)
    frames, truth = film(line(40, 45, 3, 12) + line(76, 45, 0, 10) + line(76, 45, 3, 14), pan=0)
    frames[::2, :4, :4] = 255  # A lamp blinks, so that no frame repeats the one before.
    found = VideoSegmenter().fit_predict(frames)
    assert min(map(mask_overlap, truth, found == 1)) > 0.7


@pytest.mark.slow
def test_an_object_comes_out_of_hiding_with_its_number():
    frames, truth = film(line(16, 45, 4, 34), pan=0, pillar=slice(75, 120))
    found = VideoSegmenter().fit_predict(frames)
    assert not truth[16].any()
    assert found.max() == 1
    assert overlap(truth[-5:], found[-5:]) > 0.8


@pytest.mark.slow
def test_an_object_that_shows_on_both_sides_of_a_post_is_one():
    frames, truth = film(line(36, 45, 4, 20), pan=0, pillar=slice(80, 94))
    found = VideoSegmenter().fit_predict(frames)
    assert truth[9, :, :80].any()
    assert truth[9, :, 94:].any()
    assert overlap(truth[:3], found[:3] == 1) > 0.8
    assert overlap(truth[-3:], found[-3:] == 1) > 0.8


def test_repeated_frames_and_threads_change_no_mask(monkeypatch):
    frames = np.concatenate([film(line(40, 30, 3, 8))[0], other_scene(line(99, 60, -3, 3))[0]])
    monkeypatch.setattr("ipursuit.motion.masks._segmenter.blas_threads", lambda: 1)
    once = VideoSegmenter().fit_predict(frames)
    monkeypatch.setattr("ipursuit.motion.masks._segmenter.blas_threads", lambda: 3)
    twice = frames.repeat(2, axis=0)
    twice[1::2] |= np.random.default_rng(0).integers(0, 4, frames.shape, np.uint8)
    model = VideoSegmenter().fit(twice)
    assert once.any()
    assert model.cuts_ == [16]
    np.testing.assert_array_equal(model.masks_[:], once.repeat(2, axis=0))


def test_a_cut_starts_a_new_shot():
    first, second = film(line(40, 30, 3, 10)), other_scene(line(120, 60, -3, 10))
    model = VideoSegmenter().fit(iter([*first[0], *second[0]]))
    assert model.cuts_ == [10]
    assert overlap(first[1], np.equal(model.masks_[:10], 1)) > 0.8
    assert overlap(second[1], np.equal(model.masks_[10:], 2)) > 0.8


def test_the_count_includes_the_background():
    frames, truth = film(line(30, 20, 3, 8), line(130, 70, -3, 8))
    assert overlap(truth, VideoSegmenter(2).fit_predict(frames) == 1) > 0.8
    with pytest.warns(ConvergenceWarning, match="Only 3 of"):
        assert VideoSegmenter(5).fit_predict(frames).max() == 2


@pytest.mark.parametrize(
    ("frames", "words"),
    [
        ([np.zeros((40, 40), np.uint8), None], "at least 2 frames"),
        ([np.zeros((40, 40), np.uint8), np.zeros((40, 48), np.uint8)], "Frame 1 has 48×40"),
        (np.full((2, 40, 40), 200.0), "floats from 0 to 1"),
        (np.zeros((2, 3, 40, 40), np.uint8), "shape"),
    ],
)
def test_bad_frames_are_refused(frames, words):
    with pytest.raises(ValueError, match=words):
        VideoSegmenter().fit(frames)
