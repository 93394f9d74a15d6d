"""Download dlib's two face models, and verify them."""

import bz2
import hashlib
from functools import partial
from pathlib import Path

from ipursuit_datasets._types import DataError, Progress
from ipursuit_datasets.downloads._catalog import FACE_MODELS, FACE_MODELS_URL, ModelFile
from ipursuit_datasets.downloads._transfer import (
    TransferError,
    download,
    scratch_folder,
    with_retries,
)


def fetch_face_models(folder: Path, mirror: str, progress: Progress | None) -> Path:
    """Download the models of which `folder` has no sound copy."""
    for model in FACE_MODELS:
        url = f"{mirror or FACE_MODELS_URL}/{model.name}.bz2"
        try:
            if not _is_sound(folder, model):
                with scratch_folder(folder.parent) as scratch:
                    with_retries(partial(_download_unpacked, url, scratch, model, progress))
                    folder.mkdir(exist_ok=True)
                    (scratch / model.name).replace(folder / model.name)
        except (DataError, OSError) as error:
            why = f"cannot write to {folder} ({error})." if isinstance(error, OSError) else error
            raise DataError(
                f"Could not fetch face-models from {url}: {why}\n{_by_hand(folder)}"
            ) from error
    return folder


def altered_face_models(folder: Path) -> list[str]:
    """Name the face models that `folder` lacks, or that differ from the published ones.

    Examples
    --------
    >>> from pathlib import Path
    >>> altered_face_models(Path("nowhere"))[0]
    'shape_predictor_5_face_landmarks.dat'
    """
    return [model.name for model in FACE_MODELS if not _is_sound(folder, model)]


def _is_sound(folder: Path, model: ModelFile) -> bool:
    try:
        with (folder / model.name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == model.digest
    except OSError:
        return False


def _download_unpacked(
    url: str, scratch: Path, model: ModelFile, progress: Progress | None
) -> None:
    packed = scratch / "packed"
    download(url, packed, model.title, model.packed_bytes, progress)
    try:
        with bz2.open(packed) as file:
            content = file.read(model.n_bytes + 1)
    except (OSError, EOFError) as error:
        raise TransferError("the download is not a whole .bz2 file.") from error
    if hashlib.sha256(content).hexdigest() != model.digest:
        raise DataError("the file differs from the published model, and was discarded.")
    (scratch / model.name).write_bytes(content)


def _by_hand(folder: Path) -> str:
    addresses = "".join(f"  {FACE_MODELS_URL}/{model.name}.bz2\n" for model in FACE_MODELS)
    return (
        f"To get the models by hand, download these two files on any machine:\n{addresses}"
        f"Unpack them with bunzip2, and put {' and '.join(m.name for m in FACE_MODELS)} "
        f"in {folder}, or in a folder that you give with --models."
    )
