"""dlib, and its two models."""

import hashlib
import os
import tempfile
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from PIL import Image

from ipursuit.faces._network import CHIP_SIDE, run_network
from ipursuit.faces._weights import Float32, Weights, read_weights

_LANDMARKS = "shape_predictor_5_face_landmarks.dat"
_NETWORK = "dlib_face_recognition_resnet_model_v1.dat"
# From nearly flat to finely speckled, in blots a side.
_BLOT_COUNTS = (2, 3, 4, 6, 8, 12, 16, 32)


class FaceModels:
    """dlib's detector, landmark model and face recognition network. Each is loaded when first used.

    Parameters
    ----------
    folder : str or path
        Holds `shape_predictor_5_face_landmarks.dat` and
        `dlib_face_recognition_resnet_model_v1.dat`, as `ipursuit_datasets.fetch("face-models")`
        leaves them.
    cache : str, path or None, default=None
        A folder in which to keep the detector. It comes packed inside dlib, and unpacking it takes
        nearly a second in each process.

    Attributes
    ----------
    files : list of Path
    checksum : str
        A SHA-256 digest of both files. Embeddings are comparable only if it is the same.

    Examples
    --------
    >>> from ipursuit_datasets import fetch
    >>> models = FaceModels(fetch("face-models"))  # doctest: +SKIP
    """

    def __init__(
        self, folder: str | os.PathLike[str], *, cache: str | os.PathLike[str] | None = None
    ) -> None:
        self.folder, self.cache = Path(folder), None if cache is None else Path(cache)
        self.files = [self.folder / _LANDMARKS, self.folder / _NETWORK]
        if missing := [path.name for path in self.files if not path.is_file()]:
            packed = any((self.folder / f"{name}.bz2").is_file() for name in missing)
            advice = " Unpack the .bz2 files there with bunzip2." * packed
            raise FileNotFoundError(f"{self.folder} lacks {' and '.join(missing)}.{advice}")

    def load(self) -> Self:
        """Read both files now, and refuse one that is damaged."""
        _ = self.landmarks, self.weights
        return self

    @cached_property
    def checksum(self) -> str:
        digest = hashlib.sha256()
        for path in self.files:
            digest.update(path.read_bytes())
        return digest.hexdigest()

    @cached_property
    def detector(self) -> Any:
        dlib = import_dlib()
        if self.cache is None:
            return dlib.get_frontal_face_detector()
        path = self.cache / f"detector-{dlib.__version__}.svm"
        with suppress(RuntimeError, TypeError):  # It is missing or damaged.
            return dlib.fhog_object_detector(str(path))
        detector = dlib.get_frontal_face_detector()
        with suppress(OSError, RuntimeError, TypeError):  # It only saves time.
            self.cache.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self.cache) as scratch:
                detector.save(str(Path(scratch, path.name)))
                Path(scratch, path.name).replace(path)
        return detector

    @cached_property
    def landmarks(self) -> Any:
        dlib, path = import_dlib(), self.folder / _LANDMARKS
        try:
            return dlib.shape_predictor(str(path))
        except RuntimeError as error:
            raise ValueError(f"{path} is damaged, or is not dlib's landmark model.") from error

    @cached_property
    def weights(self) -> Weights:
        path = self.folder / _NETWORK
        try:
            return read_weights(path.read_bytes())
        except (ValueError, IndexError) as error:
            raise ValueError(f"{path} is damaged, or is not dlib's face network.") from error

    @cached_property
    def no_face(self) -> Float32:
        """The mean embedding of random blots. Ears, hands and cloth embed near it too."""
        rng = np.random.RandomState(0)
        chips = []
        for count in _BLOT_COUNTS:
            grey = rng.randint(200, size=(count, count, 1))
            blots = grey + rng.randint(56, size=(count, count, 3))
            picture = Image.fromarray(blots.astype(np.uint8))
            chips.append(picture.resize((CHIP_SIDE, CHIP_SIDE), Image.Resampling.BICUBIC))
        return run_network(np.array(chips), self.weights).mean(axis=0)


def import_dlib() -> Any:
    try:
        import dlib
    except ImportError as error:
        if error.name != "dlib":
            raise ImportError(f"dlib is installed but fails to load ({error}).") from error
        raise ImportError(
            "Finding faces needs the photos extra. "
            'In your clone of ipursuit, run: pip install ".[photos]"'
        ) from error
    return dlib
