"""Read a small text file whole."""

from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import PathLike, reading
from ipursuit_datasets.tables._encoding import open_text


def read_text(source: PathLike) -> str:
    """Return the text of a file, in whichever encoding an editor or a spreadsheet saved it.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("names.csv").write_bytes("Zoë".encode("utf-16"))
    >>> read_text("names.csv")
    'Zoë'
    """
    with reading(source) as path:
        _limits.check_limit(path.stat().st_size, _limits.MAX_TABLE_BYTES, "bytes of text")
        with open_text(path, notes=[]) as file:
            return file.read().lstrip("\ufeff")
