"""Download a file with progress, into a scratch folder, and try again where that may help."""

import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ipursuit_datasets._types import DataError, Progress
from ipursuit_datasets.sources import _limits

_TIMEOUT_SECONDS = 30
_MAX_DOWNLOAD_BYTES = 5_000_000_000
_RETRY_PAUSES = (1.0, 3.0)
_ABANDONED_SECONDS = 24 * 3600


class TransferError(DataError):
    """The download failed in a way that another try may mend."""


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Give a hidden folder in `parent`, from where a finished download can be moved in one step."""
    parent.mkdir(parents=True, exist_ok=True)
    for leftover in parent.glob(".download-*"):  # From a process that was killed.
        if time.time() - leftover.stat().st_mtime > _ABANDONED_SECONDS:
            shutil.rmtree(leftover, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=".download-", dir=parent) as scratch:
        yield Path(scratch)


def with_retries(attempt: Callable[[], None]) -> None:
    """Call `attempt` until it raises no TransferError, a few times at most."""
    for pause in _RETRY_PAUSES:
        try:
            return attempt()
        except TransferError:
            time.sleep(pause)
    return attempt()


def download(
    url: str, path: Path, title: str, expected_bytes: int, progress: Progress | None
) -> None:
    """Save `url` as `path`. `expected_bytes` stands in for a size that is not announced."""
    import requests

    task, report = f"Downloading {title}", progress or (lambda *_: None)
    try:
        # Compression in transit would make the announced size differ from the file's.
        plain = {"Accept-Encoding": "identity"}
        with (
            requests.get(url, headers=plain, stream=True, timeout=_TIMEOUT_SECONDS) as response,
            path.open("wb") as file,
        ):
            response.raise_for_status()
            length = response.headers.get("Content-Length", "")
            announced, done = int(length) if length.isdecimal() else 0, 0
            for chunk in response.iter_content(2**16):
                done += len(chunk)
                _limits.check_limit(max(done, announced), _MAX_DOWNLOAD_BYTES, "bytes to download")
                file.write(chunk)
                if done != announced:
                    report(task, done, max(announced or expected_bytes, done + 1))
            report(task, done, done)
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
