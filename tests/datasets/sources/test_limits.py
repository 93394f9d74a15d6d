"""Small files that promise a great deal, read by a process whose memory is capped."""

import gzip
import io
import json
import os
import re
import shutil
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pyarrow.parquet
import pytest
import tifffile
from PIL import Image
from scipy import sparse
from scipy.io import savemat

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap is Linux's")

CAPPED = """
import json, resource, sys
import h5py, psutil, pyarrow.parquet, python_calamine, scipy.io, sklearn.datasets
import ipursuit_datasets

cap = psutil.Process().memory_info().data + 300_000_000
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
outcomes = {}
for name, loader in json.loads(sys.argv[1]).items():
    try:
        outcomes[name] = str(getattr(ipursuit_datasets, loader)(name).X.shape)
    except ipursuit_datasets.DataError as error:
        outcomes[name] = str(error)
print(json.dumps(outcomes))
"""
CASES = {
    "large_image": ("load_images", "pixels .* over the limit"),
    "huge_image": ("load_images", "pixels are over the limit"),
    "bomb.zip": ("load_images", "unpacked files are over the limit"),
    "promise.npy": ("load_points", "it is cut off"),
    "promise.npz": ("load_points", "it is cut off"),
    "promise.mat": ("load_points", "bytes of arrays .* over the limit"),
    "sparse.mat": ("load_points", "bytes of arrays .* over the limit"),
    "large.csv": ("load_points", "bytes of text are over the limit"),
    "long_line.csv": ("load_points", "characters in a line are over the limit"),
    "many_cells.csv": ("load_points", "cells are over the limit"),
    "diagonal.csv": ("load_tracks", "positions .* over the limit"),
    "promise.h5": ("load_points", "bytes of arrays .* over the limit"),
    "promise-idx3": ("load_points", "it is cut off"),
    "bomb.gz": ("load_points", "unpacked bytes are over the limit"),
    "wide.libsvm": ("load_points", "bytes of arrays .* over the limit"),
    "sparse.arff": ("load_points", "cells are over the limit"),
    "far_cell.xlsx": ("load_points", "cells are over the limit"),
    "nulls.parquet": ("load_points", "cells are over the limit"),
    "promise.dat": ("load_tracks", "positions .* over the limit"),
    "envi.hdr": ("load_points", "it is cut off"),
    "promise.tif": ("load_points", "bytes of arrays .* over the limit"),
    "unused.mat": ("load_points", r"^\(3, 3\)$"),
    "mapped.npy": ("load_points", r"^\(10000000, 50\)$"),
}


def png_claiming(side):
    encoded = io.BytesIO()
    Image.new("L", (1, 1)).save(encoded, "PNG")
    png = bytearray(encoded.getvalue())
    png[16:24] = struct.pack(">II", side, side)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    return png


def write_cases(folder):
    for name, side in (("large_image", 12_000), ("huge_image", 60_000)):
        (folder / name).mkdir()
        (folder / name / "a.png").write_bytes(png_claiming(side))
    with (
        zipfile.ZipFile(folder / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped,
        zipped.open("a.pgm", "w") as member,
    ):
        member.writelines([bytes(10**6)] * 210)
    header = {"descr": "<f8", "fortran_order": False, "shape": (10_000_000, 50)}
    for name in ("promise.npy", "mapped.npy"):
        with (folder / name).open("wb") as file:
            np.lib.format.write_array_header_1_0(file, header)
    os.truncate(folder / "mapped.npy", 128 + 4_000_000_000)
    with zipfile.ZipFile(folder / "promise.npz", "w") as zipped:
        zipped.write(folder / "promise.npy", "X.npy")
    with h5py.File(folder / "promise.mat", "w") as root:
        root.create_dataset("X", (10**5, 10**5), "f8", chunks=True)
    savemat(folder / "sparse.mat", {"X": sparse.csc_array((10**6, 10**4))})
    savemat(folder / "unused.mat", {"W": sparse.csc_array((10**6, 10**4)), "X": np.eye(3)})
    shutil.copy(folder / "promise.mat", folder / "promise.h5")
    (folder / "promise-idx3").write_bytes(struct.pack(">4I", 0x803, 10**6, 1000, 1000))
    sizes = "samples = 9000\nlines = 9000\nbands = 200"
    (folder / "envi.hdr").write_text(f"ENVI\n{sizes}\ndata type = 4\ninterleave = bsq\n")
    (folder / "envi.img").write_bytes(bytes(100))
    tifffile.imwrite(folder / "promise.tif", shape=(50, 9000, 9000), dtype="u2")
    (folder / "bomb.gz").write_bytes(gzip.compress(bytes(10**6)) * 210)
    (folder / "wide.libsvm").write_text("1 1:1 900000000:1\n2 2:1\n")
    attributes = "".join(f"@attribute a{n} real\n" for n in range(10_000))
    (folder / "sparse.arff").write_text(f"@relation a\n{attributes}@data\n" + "{}\n" * 10_000)
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1000000"] = 1
    workbook.save(folder / "far_cell.xlsx")
    nulls = pyarrow.table({f"a{n}": pyarrow.nulls(10**6) for n in range(51)})
    pyarrow.parquet.write_table(nulls, folder / "nulls.parquet")
    (folder / "promise.dat").write_text("100000\n100000\n0 1\n1.5 2.5 0\n")
    (folder / "large.csv").write_text("1,2\n")
    os.truncate(folder / "large.csv", 600_000_000)
    (folder / "long_line.csv").write_text("1," * 11_000_000)
    (folder / "many_cells.csv").write_text(("7," * 10_000 + "\n") * 10 + "7\n" * 10_000)
    diagonal = "".join(f"{n},{n},1,1\n" for n in range(10_000))
    (folder / "diagonal.csv").write_text("track,frame,x,y\n" + diagonal)


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    write_cases(folder)
    loaders = json.dumps({name: loader for name, (loader, _) in CASES.items()})
    command = [sys.executable, "-c", CAPPED, loaders]
    printed = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout
    for name in ("mapped.npy", "large.csv", "promise.tif"):
        (folder / name).unlink()
    return json.loads(printed)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_no_memory_is_asked_for_past_a_limit(outcomes, name):
    assert re.search(CASES[name][1], outcomes[name])
