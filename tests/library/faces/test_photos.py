import shutil

import numpy as np
import pytest
from PIL import Image
from skimage import data

from ipursuit.faces import (
    FaceModels,
    _detection,
    align_faces,
    are_photos,
    detect_faces,
    embed_faces,
    find_faces,
)
from ipursuit_datasets import make_faces

NETWORK = "dlib_face_recognition_resnet_model_v1.dat"
HEAD = (150, 40, 300, 190)  # in scikit-image's portrait; the face fills 60% of its width


@pytest.fixture(scope="module")
def models(face_models):
    return FaceModels(face_models)


def heads(size, *places):
    """A grey photo with the portrait's head at each (left, top, side)."""
    photo = Image.new("RGB", size, "grey")
    head = Image.fromarray(data.astronaut()).crop(HEAD)
    for left, top, side in places:
        photo.paste(head.resize((side, side)), (left, top))
    return np.asarray(photo)


def centres(boxes):
    return boxes[:, :2] + boxes[:, 2:] / 2


def test_the_embeddings_are_dlibs_own(models, monkeypatch):
    import dlib

    monkeypatch.setattr("ipursuit.faces._photos._BATCH", 2)
    photo, box = data.astronaut(), dlib.rectangle(175, 76, 265, 166)
    network = dlib.face_recognition_model_v1(str(models.folder / NETWORK))
    noise = np.random.default_rng(0).integers(0, 256, (2, 150, 150, 3), dtype=np.uint8)
    expected = [network.compute_face_descriptor(photo, models.landmarks(photo, box))]
    expected += [network.compute_face_descriptor(chip) for chip in noise]
    chips = np.concatenate([align_faces(photo, [[175, 76, 91, 91]], models), noise])
    np.testing.assert_allclose(embed_faces(chips, models), expected, atol=1e-5)


def test_faces_come_from_left_to_right_and_inside_the_photo(models):
    photo = heads((330, 200), (220, 20, 75), (-35, 20, 150))
    faces = find_faces(photo, models)
    np.testing.assert_allclose(centres(faces.boxes), [[42, 105], [257, 62]], atol=12)
    assert faces.boxes.min() == 0
    assert np.linalg.norm(np.subtract(*faces.embeddings)) < 0.4
    assert len(find_faces(np.asarray(Image.fromarray(photo).convert("L")), models).boxes) == 2


def test_the_network_rejects_what_the_detector_imagines(models):
    photo = data.astronaut()
    assert len(detect_faces(photo, models, threshold=-0.8)[0]) > 1
    np.testing.assert_allclose(centres(find_faces(photo, models).boxes), [[222, 122]], atol=12)


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (120, 160)])
def test_a_photo_without_a_face(models, shape):
    faces = find_faces(np.resize(data.camera()[-100:], shape), models)
    assert (faces.boxes.shape, faces.embeddings.shape) == ((0, 4), (0, 128))


@pytest.mark.parametrize("larger", [[], [(20, 200, 130)]], ids=["none", "barely visible"])
def test_a_closer_search_finds_small_faces_in_any_strip(models, monkeypatch, larger):
    monkeypatch.setattr(_detection, "_SEARCH_PIXELS", 400 * 600)
    photo = heads((400, 600), *larger, *((200, top, 76) for top in (40, 260, 500)))
    assert len(detect_faces(photo, models)[0]) == len(larger)
    small = find_faces(photo, models).boxes[len(larger) :]
    np.testing.assert_allclose(np.sort(centres(small)[:, 1]), [82, 302, 542], atol=10)


def test_the_kept_detector_is_dlibs_own_even_after_damage(models, tmp_path, monkeypatch):
    photo = heads((200, 200), (20, 20, 150))
    expected = detect_faces(photo, models)[1]
    monkeypatch.setattr("dlib.get_frontal_face_detector", lambda: models.detector)
    detect_faces(photo, FaceModels(models.folder, cache=tmp_path))
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(kept.read_bytes()[:999])
    assert detect_faces(photo, FaceModels(models.folder, cache=tmp_path))[1] == expected
    monkeypatch.delattr("dlib.get_frontal_face_detector")
    assert detect_faces(photo, FaceModels(models.folder, cache=tmp_path))[1] == expected


def test_missing_and_damaged_models_are_named(models, tmp_path):
    (tmp_path / f"{NETWORK}.bz2").touch()
    with pytest.raises(FileNotFoundError, match=f"landmarks.dat and {NETWORK}. Unpack"):
        FaceModels(tmp_path)
    for name in (NETWORK, "shape_predictor_5_face_landmarks.dat"):
        with (models.folder / name).open("rb") as file:
            (tmp_path / name).write_bytes(file.read(100_000))
    with pytest.raises(ValueError, match=f"{NETWORK} is damaged"):
        embed_faces(np.zeros((1, 150, 150, 3), np.uint8), FaceModels(tmp_path))
    with pytest.raises(ValueError, match=r"landmarks\.dat is damaged"):
        align_faces(data.astronaut(), [[0, 0, 9, 9]], FaceModels(tmp_path))
    shutil.copy(models.folder / NETWORK, tmp_path)
    assert FaceModels(tmp_path).checksum != models.checksum


def test_arrays_of_another_kind_are_refused(models):
    with pytest.raises(ValueError, match="got float64"):
        find_faces(np.zeros((90, 90, 3)), models)
    with pytest.raises(ValueError, match="left, top, width and height"):
        align_faces(data.astronaut(), [175, 76, 91, 91], models)
    with pytest.raises(ValueError, match=r"of shape \(1, 96, 96, 3\)"):
        embed_faces(np.zeros((1, 96, 96, 3), np.uint8), models)


def test_photos_are_told_from_crops_by_their_content():
    portrait = Image.fromarray(data.astronaut())
    loose, tight = (portrait.crop((222 - r, 120 - r, 222 + r, 120 + r)) for r in (110, 52))
    assert are_photos([np.asarray(loose.convert("L").resize((150, 150)))])
    assert not are_photos([np.asarray(tight.resize((150, 150)))])
    assert are_photos([data.coffee()])
    rendered = make_faces(3, 4).images
    assert not are_photos(rendered)
    assert not are_photos(rendered.repeat(6, axis=1).repeat(6, axis=2))
    assert not are_photos([])
