"""What every command is asked, and where its data comes from."""

from dataclasses import dataclass
from pathlib import Path

from ipursuit_apps._choices import Download
from ipursuit_apps._errors import CommandError
from ipursuit_apps._result_folder import ResultFolder
from ipursuit_apps._terminal import Progress, tell
from ipursuit_apps._text import encodable


@dataclass(frozen=True)
class Request:
    """The command line as typed, its SOURCE, --seed and --out."""

    command: str
    source: str
    seed: int
    out: Path | None

    @property
    def title(self) -> str:
        """A short name of the source, for a page's heading."""
        path = Path(self.source)
        return encodable(path.resolve().name if path.name in ("", "..") else path.name)

    def result_folder(self, kind: str) -> ResultFolder:
        return ResultFolder(self.out, kind, Path(self.source) if self.source else None)

    def locate(self, fitting: Download | None, progress: Progress) -> Path:
        """Return the source's path. The data set `fitting` is fetched if the source names it."""
        path = Path(self.source)
        if not self.source:
            raise CommandError("SOURCE is empty. Give a path.")
        if path.exists():
            return path
        if self.source == fitting:
            return download(Download(self.source), progress)
        if self.source in tuple(Download):
            command = "faces" if self.source == Download.YALE_B else "benchmark motion"
            raise CommandError(
                f"{self.source} does not suit this command. Try: ipursuit {command} {self.source}"
            )
        raise CommandError(f"{self.source}: no such file or folder.")


def download(name: Download, progress: Progress) -> Path:
    """Return the data set's folder in the cache, and show its authors' credit and terms."""
    from ipursuit_datasets._fetch import DATASETS

    from ipursuit_datasets import fetch

    tell(*DATASETS[name.value].credit.splitlines())
    return fetch(name.value, progress=progress)
