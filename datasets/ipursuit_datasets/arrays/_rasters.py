"""Read a hyperspectral cube as its instruments write it: in ENVI's format, or as a TIFF."""

import math
import re
from pathlib import Path

import numpy as np

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._stored import Arrays, Stored
from ipursuit_datasets.sources import _limits

ENVI_START = re.compile(rb"ENVI\s*\n")
TIFF_START = re.compile(rb"II[*+]\x00|MM\x00[*+]")
_ENVI_FIELD = re.compile(r"^\s*([\w ]+?)\s*=\s*(\{[^}]*\}|.*)", re.MULTILINE)
_ENVI_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 12: "u2", 13: "u4", 14: "i8", 15: "u8"}
_ENVI_AXES = {
    "bip": ("lines", "samples", "bands"),
    "bil": ("lines", "bands", "samples"),
    "bsq": ("bands", "lines", "samples"),
}
_ENVI_SUFFIXES = ("", ".img", ".dat", ".raw", ".bin", ".bip", ".bil", ".bsq")


def envi_header(path: Path) -> Path | None:
    """Return the header that lies beside a file of ENVI's raw values, if `path` is one."""
    if path.suffix.lower() in _ENVI_SUFFIXES:
        for header in (path.with_name(path.name + ".hdr"), path.with_suffix(".hdr")):
            if header.is_file():
                with header.open("rb") as file:
                    return header if ENVI_START.match(file.read(64)) else None
    return None


def read_envi(path: Path) -> Arrays:
    """Return the cube of which `path` is the header or the values."""
    if header := envi_header(path):
        raw = path
    else:
        header, beside = path, (path.with_name(path.stem + suffix) for suffix in _ENVI_SUFFIXES)
        raw = next((file for file in beside if file.is_file()), path)
        if raw == path:
            raise DataError(f"it is an ENVI header, and no {path.stem}.img lies beside it.")
    _limits.check_text_size(header.stat().st_size)
    found = _ENVI_FIELD.findall(header.read_text("latin-1").lower())
    fields = {"byte order": "0", "header offset": "0"} | {k: v.strip() for k, v in found}
    try:
        axes = _ENVI_AXES[fields["interleave"]]
        shape, offset = [int(fields[axis]) for axis in axes], int(fields["header offset"])
        dtype = np.dtype("<>"[int(fields["byte order"])] + _ENVI_TYPES[int(fields["data type"])])
    except (LookupError, ValueError) as error:
        raise DataError(f"its ENVI header has a missing or unknown field ({error}).") from error
    size = math.prod(shape)
    _limits.check_whole("the cube", shape, size * dtype.itemsize, raw.stat().st_size - offset)
    _limits.ArrayBudget().spend("the cube", shape, dtype.itemsize)
    values = np.fromfile(raw, dtype, size, offset=offset).reshape(shape)
    return _as_cube(values.transpose([axes.index(axis) for axis in _ENVI_AXES["bip"]]))


def read_tiff(path: Path) -> Arrays:
    """Return the cube whose bands are the samples or the pages of a TIFF."""
    import tifffile

    with tifffile.TiffFile(path) as file:
        series = file.series[0]
        if series.ndim > 3 or "Y" not in series.axes:
            raise DataError(f"it is a TIFF of {_limits.describe_shape(series.shape)}, and no cube.")
        _limits.ArrayBudget().spend("the cube", series.shape, series.dtype.itemsize)
        try:
            values = series.asarray()
        except (ValueError, ImportError) as error:
            if "imagecodecs" not in str(error):
                raise
            advice = "its compression needs a decoder. Run: pip install imagecodecs"
            raise DataError(advice) from error
        row_axis = series.axes.index("Y")
    return _as_cube(np.moveaxis(values, 0, -1) if row_axis else np.atleast_3d(values))


def _as_cube(values: np.ndarray) -> Arrays:
    """A single band is a plain matrix, such as a map of labels."""
    values = values.astype(values.dtype.newbyteorder("="), copy=False)
    values, reading = (values[..., 0], None) if values.shape[2] == 1 else (values, "bands-last")
    title = "the raster"
    return {"cube": Stored(title, values.shape, values.dtype.kind, lambda: values, reading=reading)}
