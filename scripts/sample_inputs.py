"""Write an input for each extra into the current folder, for `make package`."""

import shutil
from importlib.util import find_spec
from pathlib import Path

import av
import pandas as pd
from matplotlib.cbook import get_sample_data
from PIL import Image
from skimage.data import astronaut

from ipursuit_datasets import make_scene, make_subspaces


def write_album() -> None:
    """Save two public-domain portraits at three angles, and the face models of the test extra."""
    Path("album").mkdir()
    portraits = (
        Image.fromarray(astronaut()),
        Image.open(str(get_sample_data("grace_hopper.jpg", False))),
    )
    for person, portrait in enumerate(portraits):
        for angle in (-5, 0, 5):
            portrait.rotate(angle).save(f"album/{person}_{angle}.jpg")
    package = find_spec("face_recognition_models")
    assert package is not None
    shutil.copytree(Path(str(package.origin)).with_name("models"), "models")


def write_clip() -> None:
    with av.open("clip.mp4", "w") as container:
        stream = container.add_stream("mpeg4", rate=12, width=640, height=400, bit_rate=4_000_000)
        for picture in make_scene(n_frames=30).pictures[:12]:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))
        container.mux(stream.encode())


def write_tables() -> None:
    X, truth = make_subspaces(random_state=0)
    pd.DataFrame(X).add_prefix("x").to_excel("points.xlsx", index=False)
    pd.DataFrame({"label": truth}).to_parquet("labels.parquet")


if __name__ == "__main__":
    write_album()
    write_clip()
    write_tables()
