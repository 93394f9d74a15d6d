"""The record of a result's own files, which are all that a later run may replace."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

from ipursuit_apps.console._errors import CommandError

MANIFEST = ".ipursuit-result"
SCRATCH = ".ipursuit-partial-"
_LITTER = frozenset({".DS_Store", "Thumbs.db", "desktop.ini"})


def is_litter(path: Path) -> bool:
    """Tell whether a system wrote `path` by itself, as into any folder that is looked at."""
    return path.name in _LITTER or path.name.startswith("._")


def write_manifest(folder: Path) -> None:
    """Record the name and the digest of all that lies under `folder`."""
    digests = {name: _digest(path) for name, path in _contents(folder)}
    (folder / MANIFEST).write_text(json.dumps(digests, indent=0, sort_keys=True) + "\n")


def require_replaceable(folder: Path) -> None:
    """Refuse a folder that holds anything but an earlier result as it was written."""
    if not folder.is_dir():
        return
    try:
        digests = dict(json.loads((folder / MANIFEST).read_text()))
    except (OSError, ValueError, TypeError):
        digests = {}
    for name, path in _contents(folder):
        if name not in digests:
            raise CommandError(
                f"--out {folder} holds {name}, which is no part of an earlier result. "
                "Choose a new or empty folder."
            )
        if digests[name] != _digest(path):
            raise CommandError(
                f"{path} has been changed since it was written, and a new result would replace "
                "it. Move it out of that folder, or choose another --out."
            )


def _contents(folder: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    """Name all that lies under `folder`. A link is named as one, and not followed."""
    for path in folder.iterdir():
        if is_litter(path) or path.name == MANIFEST or path.name.startswith(SCRATCH):
            continue
        if path.is_symlink():
            yield f"{prefix}{path.name} (a link)", path
        elif path.is_dir():
            yield f"{prefix}{path.name}/", path
            yield from _contents(path, f"{prefix}{path.name}/")
        else:
            yield prefix + path.name, path


def _digest(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
