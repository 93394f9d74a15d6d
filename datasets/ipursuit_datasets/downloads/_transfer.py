"""Make one attempt to download a file, with progress."""

from pathlib import Path

from ipursuit_datasets._types import DataError, Progress
from ipursuit_datasets.downloads._catalog import DataSet
from ipursuit_datasets.sources import _limits

_TIMEOUT_SECONDS = 30
_MAX_DOWNLOAD_BYTES = 5_000_000_000


class TransferError(DataError):
    """The download failed in a way that another try may mend."""


class _Meter:
    """Stands in for the progress bar that pooch drives."""

    def __init__(self, data_set: DataSet, progress: Progress | None) -> None:
        self.total = 0
        self._done = 0
        self._data_set = data_set
        self._progress = progress

    def update(self, n_bytes: int) -> None:
        self._done += n_bytes
        _limits.check_limit(max(self._done, self.total), _MAX_DOWNLOAD_BYTES, "bytes to download")
        # GitHub does not announce the size of an archive that it has yet to pack.
        total = self.total or max(self._data_set.n_bytes, self._done + 1)
        self._report(min(self._done, total), total)

    def reset(self) -> None:
        self._done = 0

    def close(self) -> None:
        total = self.total or self._data_set.n_bytes
        self._report(total, total)

    def _report(self, done: int, total: int) -> None:
        if self._progress and done:
            self._progress(f"Downloading {self._data_set.title}", done, total)


def download(url: str, archive: Path, data_set: DataSet, progress: Progress | None) -> None:
    """Save `url` as `archive`."""
    import pooch
    import requests

    meter = _Meter(data_set, progress)
    downloader = pooch.HTTPDownloader(progressbar=meter, chunk_size=2**16, timeout=_TIMEOUT_SECONDS)
    try:
        downloader(url, str(archive), None)
    except requests.HTTPError as error:
        status = error.response.status_code if error.response is not None else 500
        kind = TransferError if status >= 500 or status in (408, 429) else DataError
        raise kind(f"the server answered with status {status}.") from error
    except (requests.ConnectionError, requests.Timeout) as error:
        raise TransferError("the server cannot be reached, or stopped answering.") from error
    except DataError:
        raise
    except ValueError as error:
        raise DataError("that is not an http or https address.") from error
    except requests.RequestException as error:
        raise TransferError("the download was cut off.") from error
