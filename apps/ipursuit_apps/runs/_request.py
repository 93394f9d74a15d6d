"""What every command is asked, and where its data comes from."""

import os
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Self

from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._progress import Progress
from ipursuit_apps.console._terminal import tell
from ipursuit_apps.console._text import encodable
from ipursuit_apps.results._folder import ResultFolder


class Download(StrEnum):
    YALE_B = "yale-b"
    HOPKINS155 = "hopkins155"
    FACE_MODELS = "face-models"


_COMMANDS_FOR = {
    Download.YALE_B: ("faces", "benchmark-faces"),
    Download.HOPKINS155: ("benchmark-motion", "motion"),
}


@dataclass(frozen=True)
class Request:
    """The command line as typed, its SOURCE, --seed and the place for the result."""

    command: str
    source: str
    seed: int
    destination: ResultFolder

    @classmethod
    def checked(
        cls, command: str, kind: str, source: str | None, seed: int, out: Path | None
    ) -> Self:
        """Refuse a missing source or a bad --out, before anything slow is imported."""
        if source is None:
            return cls(command, "", seed, ResultFolder(out, kind))
        _require_source(source, kind)
        return cls(command, source, seed, ResultFolder(out, kind, _path(source)))

    @property
    def title(self) -> str:
        """A short name of the source, for a page's heading."""
        path = _path(self.source)
        return encodable(path.resolve().name if path.name in ("", "..") else path.name)

    def locate(self, progress: Progress) -> Path:
        """Return the source's path, after fetching the data set if the source names one."""
        if _names_download(self.source):
            return download(Download(self.source), progress)
        return _path(self.source)


def download(name: Download, progress: Progress) -> Path:
    """Return the data set's folder in the cache, and show its authors' credit and terms."""
    from ipursuit_datasets import DATA_SETS, fetch

    if data_set := DATA_SETS.get(name.value):
        tell(f"{data_set.title}, by {data_set.credit}.", data_set.terms)
    else:
        tell("dlib's face models, by Davis King, who put them in the public domain (CC0).")
    return fetch(name.value, progress=progress)


def _path(source: str) -> Path:
    return Path(os.path.expanduser(source))  # noqa: PTH111 - Path's raises on "~draft.csv"


def _names_download(source: str) -> bool:
    return source in _COMMANDS_FOR and not Path(source).exists()


def _require_source(source: str, kind: str) -> None:
    if not source:
        raise CommandError("SOURCE is empty. Give a path.")
    if not _names_download(source):
        if not _path(source).exists():
            raise CommandError(f"{source}: no such file or folder.")
    elif kind not in (kinds := _COMMANDS_FOR[Download(source)]):
        command = kinds[0].replace("-", " ")
        raise CommandError(f"{source} does not suit this command. Try: ipursuit {command} {source}")
