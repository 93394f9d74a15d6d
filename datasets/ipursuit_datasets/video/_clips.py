"""Find the clips of a benchmark such as DAVIS, and read their true masks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import PathLike, printable, reading
from ipursuit_datasets.sources._files import natural_key
from ipursuit_datasets.video._frames import is_video

_SPLITS = {"train": "training", "val": "validation"}


@dataclass(frozen=True)
class Clip:
    """A video with true masks.

    `source` is its file or its folder of frames, and `mask_files` has a PNG for each frame.
    `split` is "training" or "validation" where the data set says, and else None.
    """

    name: str
    source: Path
    mask_files: list[Path]
    split: str | None = None

    def masks(self) -> Iterator[NDArray[np.bool_]]:
        """Yield each frame's true mask, of all objects together."""
        for path in self.mask_files:
            with reading(path), Image.open(path) as image:
                pixels = image.width * image.height
                _limits.check_limit(pixels, _limits.MAX_IMAGE_PIXELS, "pixels")
                # Some of DAVIS's masks have an alpha channel, which marks nothing.
                plain = image if len(image.getbands()) == 1 else image.convert("RGB")
                mask = np.atleast_3d(np.asarray(plain)).any(axis=2)
            yield np.asarray(mask)


def load_clips(source: PathLike) -> list[Clip]:
    """List the clips of a folder that have true masks, in the order of their names.

    Parameters
    ----------
    source : str or path
        DAVIS as distributed, with `JPEGImages/480p/NAME/` and `Annotations/480p/NAME/`. Or a
        folder for each clip, with a video or frames beside `masks/`. Or one such folder.

    Raises
    ------
    DataError
        If it holds no clip, or the frames of a clip are missing.
    """
    with reading(source) as folder:
        if not folder.is_dir():
            raise DataError("it is a file. Give the folder that holds the clips and their masks.")
        roots = [root for root in (folder, folder / "DAVIS") if (root / "Annotations").is_dir()]
        clips = list(_distributed(roots[0]) if roots else _side_by_side(folder))
        if not clips:
            raise DataError(
                "it holds no clip with true masks: neither NAME/NAME.mp4 with NAME/masks/*.png, "
                "nor JPEGImages/480p/NAME with Annotations/480p/NAME."
            )
        return clips


def _distributed(root: Path) -> Iterator[Clip]:
    splits = {
        name: split
        for stem, split in _SPLITS.items()
        for listing in root.glob(f"ImageSets/*/{stem}.txt")
        for name in re.split(r"[\s/]+", listing.read_text("utf-8", "replace"))
    }
    sizes = _listing(root / "Annotations")
    for size in [size for size in sizes if size.name == "480p"] or sizes[:1]:
        for masks in filter(_mask_files, _listing(size)):
            frames = root / "JPEGImages" / size.name / masks.name
            if not frames.is_dir():
                raise DataError(f"it has masks for {frames.relative_to(root)}, which is missing.")
            yield Clip(printable(masks.name), frames, _mask_files(masks), splits.get(masks.name))


def _side_by_side(folder: Path) -> Iterator[Clip]:
    for place in [folder] if _mask_files(folder / "masks") else _listing(folder):
        if masks := _mask_files(place / "masks"):
            videos = [path for path in _listing(place) if path.is_file() and is_video(path)]
            named = [path for path in videos if path.stem == place.name] or videos
            if len(named) > 1:
                raise DataError(f"{place.name} has {len(named)} videos for one set of masks.")
            if len(_listing(place)) == 1:
                raise DataError(f"{place.name} has masks, but neither a video nor frames.")
            yield Clip(printable(place.resolve().name), named[0] if named else place, masks)


def _mask_files(folder: Path) -> list[Path]:
    return [path for path in _listing(folder) if path.suffix.lower() == ".png"]


def _listing(folder: Path) -> list[Path]:
    paths = folder.iterdir() if folder.is_dir() else ()
    shown = (path for path in paths if not path.name.startswith("."))
    return sorted(shown, key=lambda path: natural_key(path.name))
