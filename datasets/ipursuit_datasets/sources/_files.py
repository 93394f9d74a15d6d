"""List the files of a folder or an archive. Archives are read in place, never unpacked."""

import bz2
import gzip
import io
import lzma
import os
import posixpath
import re
import tarfile
import tempfile
import zipfile
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import printable

_ARCHIVE_SUFFIXES = (".zip", ".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz")
_SYSTEM_FILES = {"thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "@eadir"}
# The commands mark their output folders with this file, so that later runs do not read them.
_RESULT_MARK = ".ipursuit-result"
_ZIP_MAGIC = b"PK\x03\x04"
_ZIPPED_FORMATS = (".npy", ".npz", ".xlsx", ".xlsm", ".ods")
_DECOMPRESSORS = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ\0": lzma.open}
_BLOCK_BYTES = 2**22
_MAX_LINKS = 20
_ZIP_UTF8_FLAG = 0x800
# An archive may always expand to this much, however small it is.
_SMALL_EXPANSION = 200_000_000


@dataclass(frozen=True)
class File:
    """A file under its `name` in the source, with "/" between folders."""

    name: str
    open: Callable[[], IO[bytes]]


def is_archive(path: Path) -> bool:
    """Tell whether a file is a zip or tar archive, by its name or its first bytes.

    Parameters
    ----------
    path : Path
        A folder, or a path that does not exist, is no archive.
    """
    if not path.is_file() or path.suffix.lower() in _ZIPPED_FORMATS:
        return False
    if path.name.lower().endswith(_ARCHIVE_SUFFIXES) or _starts_with(path, _ZIP_MAGIC):
        return True
    with suppress(Exception), (_decompressor(path) or open)(path, "rb") as file:
        return file.read(262).endswith(b"ustar")
    return False


@contextmanager
def decompressed(path: Path) -> Iterator[Path]:
    """Yield `path`, or a temporary copy of its content if it is a gzip, bzip2 or xz file."""
    if (opener := _decompressor(path)) is None:
        yield path
        return
    if is_archive(path):
        raise DataError("it is a tar archive. Unpack it, and give the file with the data.")
    with tempfile.TemporaryDirectory(prefix="ipursuit-", ignore_cleanup_errors=True) as folder:
        plain = Path(folder, path.stem if path.suffix in (".gz", ".bz2", ".xz") else path.name)
        allowed = min(_allowed_expansion(path), _limits.MAX_ARRAY_BYTES)
        with opener(path, "rb") as source, plain.open("wb") as copy:
            while block := source.read(_BLOCK_BYTES):
                advice = "If you trust the file, unpack it."
                _limits.check_limit(copy.tell() + len(block), allowed, "unpacked bytes", advice)
                copy.write(block)
        yield plain


def is_ignored(name: str) -> bool:
    """Tell whether a file or folder is hidden, or an operating system's own."""
    return (name.startswith(".") and name != "..") or name.lower() in _SYSTEM_FILES


def natural_key(name: str) -> tuple[list[list[str | int]], str]:
    """Sort paths folder by folder, with "s2" before "s10"."""
    parts = [re.split(r"([0-9]{1,30})", part.casefold()) for part in name.split("/")]
    return [[int(run) if i % 2 else run for i, run in enumerate(runs)] for runs in parts], name


def walk(folder: Path, _ancestors: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Yield the files under `folder`, following links but not round in a circle."""
    real = folder.resolve()
    if any(ancestor.is_relative_to(real) for ancestor in _ancestors):
        return
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if not is_ignored(entry.name)]
    except OSError as error:
        raise DataError(f"cannot list {printable(str(folder))} ({error.strerror}).") from error
    for entry in entries:
        path = Path(entry.path)
        if entry.is_symlink() and not path.exists():
            yield path  # Opening it fails, and so it is reported.
        elif entry.is_dir():
            if not os.path.lexists(path / _RESULT_MARK):
                yield from walk(path, _ancestors | {real})
        elif entry.is_file():
            yield path


@contextmanager
def open_files(source: Path) -> Iterator[list[File]]:
    """List the files of a folder or an archive, for use in a `with` block.

    Hidden files, the operating system's own files and earlier results are left out.

    Parameters
    ----------
    source : Path
        A folder, or a zip or tar archive, which is read in place.

    Returns
    -------
    list
        The files, in the order that is quickest to read. Each has a `name`, with "/" between
        folders, and `open()`, which returns a binary stream. A name from an archive may hold
        "..": do not join it to a path unchecked.

    Raises
    ------
    DataError
        If the source cannot be listed, or is over a limit.
    """
    if source.is_dir():
        yield _folder_files(source)
    elif source.suffix.lower() == ".zip" or _starts_with(source, _ZIP_MAGIC):
        with zipfile.ZipFile(source) as zipped:
            yield _archive_files(source, _zip_members(zipped))
    else:
        try:
            tarred = tarfile.open(source)  # noqa: SIM115 (closed below)
        except tarfile.ReadError as error:
            raise DataError("it is not a whole zip or tar archive.") from error
        with tarred:
            yield _archive_files(source, _tar_members(tarred))


def _open_binary(path: Path) -> IO[bytes]:
    return path.open("rb")


def _starts_with(path: Path, magic: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(magic)) == magic


def _decompressor(path: Path) -> Any:
    return next((use for magic, use in _DECOMPRESSORS.items() if _starts_with(path, magic)), None)


def _allowed_expansion(source: Path) -> int:
    allowed = max(_SMALL_EXPANSION, _limits.MAX_ARCHIVE_RATIO * source.stat().st_size)
    return min(allowed, _limits.MAX_ARCHIVE_BYTES)


def _folder_files(folder: Path) -> list[File]:
    files: list[File] = []
    depth = len(folder.parts)
    for path in walk(folder):
        files.append(File(printable("/".join(path.parts[depth:])), partial(_open_binary, path)))
        _limits.check_limit(len(files), _limits.MAX_FILES, "files")
    return files


_Member = tuple[str, int, Callable[[], IO[bytes] | None] | None]


def _zip_members(archive: zipfile.ZipFile) -> Iterator[_Member]:
    for info in archive.infolist():
        if info.flag_bits & 1:
            raise DataError("the archive is encrypted. Unpack it first.")
        name = info.filename
        if not info.flag_bits & _ZIP_UTF8_FLAG:
            # macOS and many Unix tools write UTF-8 without saying so.
            with suppress(UnicodeError):
                name = name.encode("cp437").decode("utf-8")
        opener = None if info.is_dir() else partial(archive.open, info)
        yield name.replace("\\", "/"), info.file_size, opener


def _tar_members(archive: tarfile.TarFile) -> Iterator[_Member]:
    """Yield the members, with each link standing for the file or the folder that it leads to."""
    members: dict[str, tarfile.TarInfo] = {}
    for info in archive:
        members[posixpath.normpath(info.name)] = info
        if not (info.islnk() or info.issym()):
            opener = partial(archive.extractfile, info) if info.isfile() else None
            yield printable(info.name), info.size, opener
        _limits.check_limit(len(members), _limits.MAX_FILES, "files")
    names = sorted(members)
    for name in (name for name in names if members[name].islnk() or members[name].issym()):
        target = _link_target(name, members)
        inside = names[bisect_left(names, f"{target}/") : bisect_left(names, f"{target}0")]
        if target == "." or name.startswith(f"{target}/"):
            continue  # A link to a folder round itself adds nothing.
        for source in inside or [target]:
            found = members.get(_link_target(source, members))
            linked = printable(name + source.removeprefix(target))
            if found and found.isfile():
                yield linked, found.size, partial(archive.extractfile, found)
            elif not (found and found.isdir()):
                yield linked, 0, lambda: None


def _link_target(name: str, members: dict[str, tarfile.TarInfo]) -> str:
    for _ in range(_MAX_LINKS):
        info = members.get(name)
        if info is None or not (info.islnk() or info.issym()):
            break
        start = posixpath.dirname(name) if info.issym() else ""
        name = posixpath.normpath(posixpath.join(start, info.linkname))
    return name


def _archive_files(source: Path, members: Iterable[_Member]) -> list[File]:
    allowed = _allowed_expansion(source)
    files, results, expanded = {}, [], 0
    for count, (name, size, opener) in enumerate(members, start=1):
        expanded += size
        advice = "If you trust the archive, unpack it and give the folder."
        _limits.check_limit(expanded, allowed, "bytes of unpacked files", advice)
        _limits.check_limit(count, _limits.MAX_FILES, "files")
        parts = [part for part in name.split("/") if part not in ("", ".")]
        if len(parts) > 1 and parts[-1] == _RESULT_MARK:
            results.append("/".join([*parts[:-1], ""]))
        elif opener and parts and not any(map(is_ignored, parts)):
            # As in unpacking, the later of two members with one name wins.
            files["/".join(parts)] = partial(_read_member, opener, size)
    # Earlier results are no input, unless the archive holds nothing else.
    ignored = tuple(results)
    names = [name for name in files if not name.startswith(ignored)] or files
    return [File(name, files[name]) for name in names]


def _read_member(opener: Callable[[], IO[bytes] | None], size: int) -> IO[bytes]:
    """Copy a member to memory: decoders seek, which is very slow in a compressed stream."""
    _limits.check_limit(size, _limits.MAX_MEMBER_BYTES, "bytes in one file of an archive")
    member = opener()
    if member is None:
        raise DataError("it is a link to something that is not in the archive.")
    with member:
        return io.BytesIO(member.read(size))
