"""Pictures from phones and from scientific cameras."""

import struct
import sys
import zlib

import numpy as np
import pillow_heif
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from ipursuit_datasets import load_images
from ipursuit_datasets.images import _decoding


def widened(image, white):
    return np.rint(image * (white / 255)).astype(np.uint16)


def save_heic(image, path):
    pillow_heif.from_pillow(Image.fromarray(image).convert("RGB")).save(path, quality=95)


@pytest.mark.parametrize("name", ["a.HEIC", "a.avif", "a.jp2", "a.j2k"])
def test_newer_formats_by_their_content(tmp_path, faces, name):
    if name == "a.HEIC":
        save_heic(faces.images[0], tmp_path / name)
    else:
        Image.fromarray(faces.images[0]).convert("RGB").save(tmp_path / name, quality=95)
    whole = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: len(whole) // 2])
    (tmp_path / "no suffix").write_bytes(whole)
    loaded = load_images(tmp_path)
    assert np.abs(loaded.images[0] - faces.images[0].astype(int)).mean() < 1.5
    assert [(entry.item, entry.position) for entry in loaded.skipped] == [(name, 0)]


@pytest.mark.parametrize("suffix", ["heic", "avif"])
def test_a_phone_held_upright_is_turned_once(tmp_path, faces, suffix):
    exif, lying = Image.Exif(), Image.fromarray(np.rot90(faces.images[0])).convert("RGB")
    exif[0x0112] = 6
    writer = pillow_heif.from_pillow(lying) if suffix == "heic" else lying
    writer.save(tmp_path / f"a.{suffix}", exif=exif.tobytes(), quality=95)
    assert np.abs(load_images(tmp_path).images[0] - faces.images[0].astype(int)).mean() < 1.5


@pytest.mark.parametrize("hot", [4096, 16383, 65535])
def test_a_collection_has_one_range_whatever_one_pixel_says(tmp_path, faces, hot):
    images = faces.images[:3].copy()
    images[1] //= 5  # Alone, it would pass for ten bits.
    deep = widened(images, 4095)
    deep[2, 5, 5], images[2, 5, 5] = hot, 255
    for number, image in enumerate(deep):
        Image.fromarray(image).save(tmp_path / f"{number}.png")
    np.save(tmp_path / "all.npy", deep)
    assert_array_equal(load_images(tmp_path).images, images)
    assert_array_equal(load_images(tmp_path / "all.npy").images, images)


def save_png(path, rgb):
    height, width, _ = rgb.shape
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 16, 2, 0, 0, 0),
        b"IDAT": zlib.compress(b"".join(b"\0" + line.astype(">u2").tobytes() for line in rgb)),
        b"IEND": b"",
    }
    parts = (
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(parts))


DEEP_COLOUR = {
    "png": save_png,
    "ppm": lambda path, rgb: path.write_bytes(b"P6 84 96 65535\n" + rgb.astype(">u2").tobytes()),
    "tiff": tifffile.imwrite,
    "big-endian tiff": lambda path, rgb: tifffile.imwrite(path, rgb, byteorder=">"),
    "deflated tiff": lambda path, rgb: tifffile.imwrite(path, rgb, compression="zlib"),
    "tiff with alpha": lambda path, rgb: tifffile.imwrite(
        path, np.dstack([rgb, np.full_like(rgb[..., 0], 65535)])
    ),
}


@pytest.mark.parametrize("white", [4095, 65535])
@pytest.mark.parametrize("kind", DEEP_COLOUR)
def test_deep_colour_keeps_its_levels(tmp_path, faces, kind, white):
    rgb = np.dstack(faces.images[:3])
    DEEP_COLOUR[kind](tmp_path / "a", widened(rgb, white))
    assert_array_equal(load_images(tmp_path).images[0], Image.fromarray(rgb).convert("L"))


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("white", [4095, 65535])
def test_a_tiff_in_which_white_is_zero(tmp_path, faces, white, order, compression):
    negative = widened(255 - faces.images[0], white)
    options = {"photometric": "miniswhite", "byteorder": order, "compression": compression}
    tifffile.imwrite(tmp_path / "a.tif", negative, **options)
    assert_array_equal(load_images(tmp_path).images[0], faces.images[0])


@pytest.mark.parametrize("fault", ["import absent_part", "raise ValueError('dtype size changed')"])
def test_a_broken_decoder_is_not_a_damaged_photo(photos, faces, monkeypatch, refused, fault):
    save_heic(faces.images[0], photos / "person01/a.heic")
    (photos.parent / "pi_heif.py").write_text(fault)
    monkeypatch.syspath_prepend(photos.parent)
    monkeypatch.delitem(sys.modules, "pi_heif", raising=False)
    _decoding._register_heif.cache_clear()
    refused(load_images, photos, "pi_heif, which is installed but fails to load")
