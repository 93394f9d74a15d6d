"""Finished runs, kept on disk until the work that they belong to is complete."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

Outcome = dict[str, Any]
"""What a run found, as values that JSON can hold."""


def fingerprint(*parts: Any) -> str:
    """Digest arrays by their content, and anything else by its JSON form."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(f"{part.dtype}{part.shape}".encode())
            digest.update(np.ascontiguousarray(part).data)
        else:
            digest.update(json.dumps(part, sort_keys=True).encode() + b"\n")
    return digest.hexdigest()[:32]


class Journal:
    """Outcomes by key, in a subfolder of `root` that is named after `settings`.

    `settings` must hold all that an outcome depends on apart from its key, the data included, so
    that runs of other settings are never found. Each outcome is a file that appears whole.

    Examples
    --------
    >>> from pathlib import Path
    >>> journal = Journal(Path("unfinished"), "settings", 7)
    >>> journal.keep("first", {"error": 0.5})
    >>> journal.get("first"), journal.get("second")
    ({'error': 0.5}, None)
    >>> journal.forget(["first"])
    """

    def __init__(self, root: Path, *settings: Any) -> None:
        self.folder = root / fingerprint(*settings)

    def get(self, key: str) -> Outcome | None:
        """Return the outcome that was kept, or None if there is none or it is damaged."""
        try:
            outcome = json.loads(self._path(key).read_bytes())
        except (OSError, ValueError):
            return None
        return outcome if isinstance(outcome, dict) else None

    def keep(self, key: str, outcome: Outcome) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        partial = self._path(key).with_suffix(f".{os.getpid()}")
        try:
            partial.write_text(json.dumps(outcome))
            partial.replace(self._path(key))
        finally:
            partial.unlink(missing_ok=True)

    def forget(self, keys: Iterable[str]) -> None:
        """Remove these outcomes, and the folder if they were its last."""
        with suppress(OSError):
            for key in keys:
                self._path(key).unlink(missing_ok=True)
            self.folder.rmdir()

    def _path(self, key: str) -> Path:
        return self.folder / f"{fingerprint(key)}.json"
