import io
import os
import shutil
import sys
import tarfile
import zipfile
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from ipursuit_datasets import Skipped, load_images, load_yale_b
from ipursuit_datasets.sources import _limits


def test_subfolders_are_people(photos, faces):
    calls = []
    loaded = load_images(photos, progress=lambda *call: calls.append(call))
    assert_array_equal(loaded.images, faces.images)
    assert_array_equal(loaded.labels, faces.labels)
    assert (loaded.items, loaded.skipped, loaded.notes) == (faces.items, [], [])
    assert calls[-1] == ("Reading images", 12, 12)
    assert load_images(photos / "person01").labels is None


@pytest.mark.parametrize(
    ("name", "kind", "mode", "tolerance"),
    [
        ("a.PGM", "PPM", "L", 0),
        ("a.ppm", "PPM", "RGB", 0),
        ("no extension", "PNG", "RGB", 0),
        ("subject01.happy", "GIF", "P", 0),
        ("misnamed.jpg", "PNG", "P", 0),
        ("a.png", "PNG", "RGBA", 0),
        ("a.png", "PNG", "LA", 0),
        ("a.Tif", "TIFF", "CMYK", 0),
        ("a.tiff", "TIFF", "F", 0),
        ("é 顔.bmp", "BMP", "RGB", 0),
        ("a.JPEG", "JPEG", "RGB", 2),
        ("a.jpg", "JPEG", "CMYK", 2),
        ("a.webp", "WEBP", "RGB", 2),
    ],
)
def test_every_format_gives_the_same_picture(tmp_path, faces, name, kind, mode, tolerance):
    Image.fromarray(faces.images[0]).convert(mode).save(tmp_path / name, kind, quality=95)
    loaded = load_images(tmp_path)
    assert loaded.items == [name]
    assert np.abs(loaded.images[0] - faces.images[0].astype(int)).mean() <= tolerance


@pytest.mark.parametrize("suffix", ["png", "tif", "pgm"])
@pytest.mark.parametrize("white", [65535, 4095])
def test_deep_images_are_scaled(tmp_path, faces, suffix, white):
    deep = np.rint(faces.images[0] * (white / 255)).astype(np.uint16)
    Image.fromarray(deep).save(tmp_path / f"a.{suffix}")
    assert_array_equal(load_images(tmp_path).images[0], faces.images[0])


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
def test_exif_rotation_is_applied(tmp_path, faces, suffix):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(faces.images[0])).save(tmp_path / f"a.{suffix}", exif=exif, quality=95)
    assert np.abs(load_images(tmp_path).images[0] - faces.images[0].astype(int)).mean() < 2


def test_what_lies_under_a_transparent_pixel_does_not_show(tmp_path, faces):
    alpha = np.full_like(faces.images[0], 255)
    alpha[:10] = 0
    Image.fromarray(np.dstack([faces.images[0], alpha])).save(tmp_path / "a.png")
    assert_array_equal(load_images(tmp_path).images[0], faces.images[0] * (alpha > 0))


def test_mixed_sizes_take_the_median_size(photos, faces):
    path = photos / faces.items[0]
    Image.fromarray(faces.images[0]).resize((840, 960), Image.Resampling.BICUBIC).save(path)
    loaded = load_images(photos)
    assert np.abs(loaded.images[0] - faces.images[0].astype(int)).mean() < 2
    assert loaded.notes == ["The images differ in size, and were resized to 96×84."]
    assert load_images(photos, image_shape=(48, 42)).images.shape == (12, 48, 42)


@pytest.mark.parametrize("suffix", ["png", "jpg", "pgm", "bmp", "gif", "tif", "webp"])
def test_a_truncated_image_keeps_its_place(photos, faces, suffix):
    path = photos / f"person02/light00.{suffix}"
    Image.fromarray(faces.images[0]).save(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    loaded = load_images(photos)
    assert loaded.items == faces.items
    assert [(s.item, s.position, s.label) for s in loaded.skipped] == [
        (f"person02/{path.name}", 4, "person02")
    ]


def test_litter_is_ignored_and_other_files_are_listed(photos, faces):
    for name in ("Thumbs.db", ".DS_Store", "person01/._light01.png", "__MACOSX/a.png", "a.txt"):
        (photos / name).parent.mkdir(exist_ok=True)
        (photos / name).write_text("P1 is not a picture")
    Image.new("L", (84, 96), 255).save(photos / "person03/white.png")
    loaded = load_images(photos)
    assert loaded.items == faces.items
    assert loaded.skipped == [
        Skipped("person03/white.png", "it is blank", 12, "person03"),
        Skipped("a.txt", "not an image"),
    ]


@pytest.mark.parametrize(
    ("folders", "people"),
    [
        (["all/s2", "all/s10"], ["s2", "s10"]),
        (["anna/day", "anna/night", "ben/day"], ["anna", "anna", "ben"]),
        (["test/ben", "train/anna", "train/ben"], ["ben", "anna", "ben"]),
        (["anna", "ben", "."], None),
    ],
)
def test_nested_folders(tmp_path, faces, folders, people):
    for folder in folders:
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        Image.fromarray(faces.images[0]).save(tmp_path / folder / "1.png")
    labels = load_images(tmp_path).labels
    assert (labels if labels is None else labels.tolist()) == people


@pytest.mark.skipif(sys.platform != "linux", reason="needs links, pipes and free file names")
def test_odd_directory_entries(photos, faces):
    (photos / "person01/loop").symlink_to(photos)
    (photos / "person01/gone.png").symlink_to("nowhere")
    os.mkfifo(photos / "person01/pipe.png")
    shutil.copy(photos / faces.items[0], photos / os.fsdecode(b"person03/z\xe9.png"))
    loaded = load_images(photos)
    assert loaded.items == [*faces.items, "person03/z\\xe9.png"]
    assert [entry.item for entry in loaded.skipped] == ["person01/gone.png"]


@pytest.mark.parametrize("kind", ["zip", "gztar", "tar"])
def test_an_archive_reads_as_its_folder_does(photos, faces, tmp_path, refused, kind):
    (photos / "person03").rename(photos / "Ünal 李")
    archive = tmp_path / shutil.make_archive(tmp_path / "packed", kind, photos)
    loaded = load_images(archive)
    assert loaded.items == load_images(photos).items
    assert_array_equal(loaded.images, faces.images)
    archive.write_bytes(archive.read_bytes()[:20_000])
    refused(load_images, archive, "cut off")


def test_an_archive_writes_nothing_and_follows_no_link_out(photos, faces, tmp_path):
    picture = photos / faces.items[0]
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        for name in ("../up.png", str(tmp_path / "absolute.png")):
            member = tarfile.TarInfo(name)
            member.size = picture.stat().st_size
            archive.addfile(member, io.BytesIO(picture.read_bytes()))
        link = tarfile.TarInfo("link.png")
        link.type, link.linkname = tarfile.SYMTYPE, str(picture)
        archive.addfile(link)
    before = set(tmp_path.parent.glob("*")), set(tmp_path.rglob("*"))
    assert len(load_images(tmp_path / "a.tar.gz").items) == 2
    assert (set(tmp_path.parent.glob("*")), set(tmp_path.rglob("*"))) == before


@pytest.mark.parametrize("kind", [None, "zip", "gztar"])
def test_the_limit_on_files(photos, tmp_path, refused, monkeypatch, kind):
    person = photos / "person01"
    source = shutil.make_archive(tmp_path / "packed", kind, person) if kind else person
    monkeypatch.setattr(_limits, "MAX_FILES", 5)  # A tar archive counts its top folder too.
    assert len(load_images(source).items) == 4
    monkeypatch.setattr(_limits, "MAX_FILES", 3)
    refused(load_images, source, "4 files are over the limit of 3")


@pytest.mark.parametrize("kind", ["zip", "gztar"])
def test_a_member_that_is_too_large_is_skipped(photos, faces, tmp_path, monkeypatch, kind):
    largest = max(path.stat().st_size for path in photos.glob("*/*"))
    monkeypatch.setattr(_limits, "MAX_MEMBER_BYTES", largest)
    padded = (photos / faces.items[0]).read_bytes().ljust(largest + 1)
    (photos / "person03/padded.png").write_bytes(padded)
    loaded = load_images(shutil.make_archive(tmp_path / "packed", kind, photos))
    assert loaded.items == faces.items
    (entry,) = loaded.skipped
    assert (entry.item, entry.position) == ("person03/padded.png", 12)
    assert "bytes in one file of an archive are over the limit" in entry.reason


def test_sources_without_images(tmp_path, refused):
    refused(load_images, tmp_path / "absent", "no such file")
    refused(load_images, tmp_path, "holds no images")
    (tmp_path / "a.png").write_text("text")
    refused(load_images, tmp_path, "none of its 1 images can be used. a.png")
    refused(load_images, tmp_path / "a.png", "expected a folder")
    zipfile.ZipFile(tmp_path / "empty.zip", "w").close()
    refused(load_images, tmp_path / "empty.zip", "holds no images")


def test_yale_b_as_distributed(real_data):
    faces = load_yale_b(real_data / "CroppedYale")
    assert faces.images.shape == (2414, 192, 168)
    assert len(set(faces.labels)) == 38
    reasons = Counter(entry.reason for entry in faces.skipped)
    assert (reasons["ambient frame, not a face"], reasons["damaged capture"]) == (38, 18)
    assert all(entry.position is None for entry in faces.skipped)


def test_links_in_a_tar_archive(photos, faces, tmp_path):
    (photos / "person01/soft.png").symlink_to("../person02/light01.png")
    (photos / "person01/hard.png").hardlink_to(photos / "person02/light02.png")
    (photos / "person01/gone.png").symlink_to("nowhere.png")
    (photos / "person01/loop").symlink_to("..")
    (photos / "person04").symlink_to("person03")
    unpacked = load_images(photos)
    packed = load_images(shutil.make_archive(tmp_path / "packed", "gztar", photos))
    assert packed.items == unpacked.items
    assert len(packed.items) == 18
    assert_array_equal(packed.images, unpacked.images)
    assert packed.skipped == [
        Skipped(
            "person01/gone.png",
            "it is a link to something that is not in the archive",
            0,
            "person01",
        )
    ]


def test_the_person_in_the_path(photos, refused):
    loaded = load_images(photos, label_pattern=r"light0([12])|(3)\.png")
    assert loaded.labels.tolist() == ["1", "2", "3", ""] * 3
    assert loaded.notes == ["Items without a label are not scored: 3."]
    refused(load_images, photos, "matches no path, such as 'person01", label_pattern="x(.)")
    refused(load_images, photos, "no regular expression", label_pattern="(")
    refused(load_images, photos / "person01", "two subfolders or more", labels="folders")
