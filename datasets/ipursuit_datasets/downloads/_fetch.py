"""Download a public data set into the user's cache, and verify its content."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from ipursuit_datasets._types import DataError, Progress
from ipursuit_datasets.downloads._catalog import DATA_SETS, DataSet
from ipursuit_datasets.downloads._face_models import fetch_face_models
from ipursuit_datasets.downloads._transfer import (
    TransferError,
    download,
    scratch_folder,
    with_retries,
)
from ipursuit_datasets.sources._errors import cause
from ipursuit_datasets.sources._files import File, open_files

_FACE_MODELS = "face-models"


def fetch(name: str, *, progress: Progress | None = None) -> Path:
    """Return the folder of a public data set, downloading it if the cache has no sound copy.

    The cache is the folder named by the environment variable `IPURSUIT_CACHE`, or else the
    system's cache folder for the user. With `IPURSUIT_MIRROR` set to a URL, the download is
    `URL/NAME.tar.gz`, or `URL/FILE.dat.bz2` for each face model, in place of the copy on GitHub.
    The data is for research use, and belongs to its authors. The models are in the public domain.

    Parameters
    ----------
    name : {"yale-b", "hopkins155", "face-models"}
        The data set, or dlib's two models for `ipursuit.faces.FaceModels`.
    progress : callable or None, default=None
        Called with `(task, bytes done, bytes in all)` during a download.

    Returns
    -------
    Path
        The folder. A data set or a model appears whole or not at all, and matches a digest that
        ships with this package.

    Raises
    ------
    DataError
        If the data cannot be had. The message says how to get it by hand.

    Examples
    --------
    >>> fetch("yale-b").name  # doctest: +SKIP
    'CroppedYale'
    """
    mirror = os.environ.get("IPURSUIT_MIRROR", "").strip().rstrip("/")
    if name == _FACE_MODELS:
        return fetch_face_models(cache_folder() / name, mirror, progress)
    if name not in DATA_SETS:
        choices = " or ".join([*DATA_SETS, _FACE_MODELS])
        raise DataError(f"There is no data set {name!r}. Choose {choices}.")
    data_set = DATA_SETS[name]
    target = cache_folder() / PurePosixPath(data_set.folder).name
    url = f"{mirror}/{name}.tar.gz" if mirror else _github_url(data_set)
    try:
        if not _is_sound(target, data_set):
            _install(url, target, data_set, progress)
    except (DataError, OSError) as error:
        why = f"cannot write to {target.parent} ({error})." if isinstance(error, OSError) else error
        raise DataError(
            f"Could not fetch {name} from {url}: {why}\n{_by_hand(data_set, target)}"
        ) from error
    return target


def cache_folder() -> Path:
    """Return the folder in which downloads are kept.

    Returns
    -------
    Path
        The folder that `IPURSUIT_CACHE` names, or else the system's cache folder for the user.
        It may not exist yet.
    """
    if chosen := os.environ.get("IPURSUIT_CACHE"):
        return Path(chosen).expanduser().absolute()
    import pooch

    return Path(pooch.os_cache("ipursuit"))


def _github_url(data_set: DataSet) -> str:
    return f"https://github.com/{data_set.repository}/archive/{data_set.commit}.tar.gz"


def _by_hand(data_set: DataSet, target: Path) -> str:
    state = f"The copy in {target} is incomplete or altered.\n" if os.path.lexists(target) else ""
    return (
        f"{state}To get the data by hand, download {_github_url(data_set)} and unpack it. "
        f"Give its folder {data_set.folder} as the source, or move that folder to {target}. "
        "IPURSUIT_MIRROR names another server, and IPURSUIT_CACHE another cache folder."
    )


def content_digest(files: Iterable[File]) -> str:
    """Hash the names and bytes of `files`, in a way that does not depend on how they are packed."""
    lines = []
    for file in files:
        with file.open() as stream:
            lines.append(f"{file.name}\0{hashlib.sha256(stream.read()).hexdigest()}\n")
    return hashlib.sha256("".join(sorted(lines)).encode()).hexdigest()


def _wanted(files: Iterable[File], data_set: DataSet) -> list[File]:
    return [file for file in files if PurePosixPath(file.name).suffix.lower() in data_set.suffixes]


def _is_sound(folder: Path, data_set: DataSet) -> bool:
    if not folder.is_dir():
        return False
    try:
        with open_files(folder) as files:
            return content_digest(_wanted(files, data_set)) == data_set.digest
    except (DataError, OSError):
        return False


def _install(url: str, target: Path, data_set: DataSet, progress: Progress | None) -> None:
    """Build the folder beside `target`, and move it there in one step."""
    with scratch_folder(target.parent) as scratch:
        archive, unpacked = scratch / "archive", scratch / "unpacked"

        def attempt() -> None:
            download(url, archive, data_set.title, data_set.n_bytes, progress)
            _unpack(archive, unpacked, data_set)

        with_retries(attempt)
        if _is_sound(target, data_set):  # Another process was quicker.
            return
        if os.path.lexists(target):
            target.rename(scratch / "replaced")
        unpacked.rename(target)


def _unpack(archive: Path, destination: Path, data_set: DataSet) -> None:
    """Write the data set's files, and only after their names and bytes have been verified."""
    try:
        with open_files(archive) as files:
            copies = _copies(_wanted(files, data_set), PurePosixPath(data_set.folder).name)
            digests = {content_digest(copy): place for place, copy in copies.items()}
    except Exception as error:
        raise TransferError(f"the download is unusable: {cause(error)}") from error
    if not copies:
        raise DataError(f"the archive has no folder {data_set.folder}.")
    if data_set.digest not in digests:
        raise DataError("the files differ from the published data, and were discarded.")
    with open_files(archive) as files:
        copies = _copies(_wanted(files, data_set), PurePosixPath(data_set.folder).name)
        for file in copies[digests[data_set.digest]]:
            path = destination / file.name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(file.open().read())


def _copies(files: Iterable[File], folder_name: str) -> dict[str, list[File]]:
    """Group the files that lie under folders of this name, and name them from there."""
    copies = defaultdict(list)
    for file in files:
        place, found, name = f"/{file.name}".rpartition(f"/{folder_name}/")
        if found:
            copies[place].append(File(name, file.open))
    return copies
