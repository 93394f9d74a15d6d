"""Open or read a text file in whatever encoding it has."""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from ipursuit_datasets._types import DataError
from ipursuit_datasets.sources import _limits
from ipursuit_datasets.sources._errors import PathLike, reading

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What spreadsheets write, the commonest first.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "big5"),
    *("cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "mac_roman", "cp850"),
)
_HEAD_BYTES = 4096
_BLOCK_BYTES = 2**22
_SAMPLE_WORDS = 500


def _is_binary(path: Path) -> bool:
    """Tell whether `path` begins with something other than text."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    n_controls = sum(byte < 9 or 13 < byte < 26 for byte in head.rstrip(b"\0"))
    return n_controls > 2 + len(head) // 100 and not _wide_encoding(head)


def _find_encoding(path: Path) -> tuple[str, list[str]]:
    """Return the encoding of `path`, with a note if it is a guess."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if encoding := _wide_encoding(head):
        return encoding, []
    if _is_binary(path):
        raise DataError("it is neither a text table nor in another format that can be read.")
    if head.startswith(codecs.BOM_UTF8) or _decodes(path, "utf-8"):
        return "utf-8", []
    words = _foreign_words(path)
    text = b" ".join(words).decode("utf-8", "replace")
    if 4 * text.count("\ufffd") < sum(not letter.isascii() for letter in text):
        return "utf-8", ["A few bytes are not UTF-8, and were read as cp1252."]
    encoding = _guess_code_page(path, words)
    return encoding, [
        f"The file is not UTF-8, and was read as {encoding}. If names look wrong, save it as UTF-8."
    ]


def open_text(path: Path, notes: list[str]) -> TextIO:
    """Open `path` with any line ending read as "\\n". A guess at its encoding goes into `notes`."""
    _limits.check_text_size(path.stat().st_size)
    encoding, guesses = _find_encoding(path)
    notes += guesses
    codecs.register_error("ipursuit-western", _as_western)
    return path.open(encoding=encoding, errors="ipursuit-western")


def read_lines(file: TextIO) -> Iterator[str]:
    """Yield the lines that follow, refusing one that is too long to hold."""
    longest = _limits.MAX_LINE_CHARACTERS
    while line := file.readline(longest + 1):
        _limits.check_limit(len(line), longest, "characters in a line", _limits.TABLE_ADVICE)
        # Files that were joined have a byte-order mark in the middle; DOS ends a file with ^Z.
        yield line.strip("\ufeff\x1a").replace("\0", "")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # A table is mostly ASCII, so without a mark UTF-16 shows as a zero in every other byte.
    even, odd = (head[start::2].count(0) / max(len(head) // 2, 1) for start in (0, 1))
    if max(even, odd) > 0.5 and min(even, odd) < 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decodes(path: Path, encoding: str) -> bool:
    try:
        with path.open(encoding=encoding) as file:
            while file.read(_BLOCK_BYTES):
                pass
    except UnicodeError:
        return False
    return True


def _foreign_words(path: Path) -> list[bytes]:
    """Pick out the words that tell encodings apart, which the numbers would drown."""
    to_spaces = bytes.maketrans(b"\t\r\n,;", b"     ")
    words: dict[bytes, None] = {}
    with path.open("rb") as file:
        while len(words) < _SAMPLE_WORDS and (lines := file.readlines(_BLOCK_BYTES)):
            foreign = b" ".join(line for line in lines if not line.isascii())
            split = foreign.translate(to_spaces).split(b" ")
            words |= dict.fromkeys(word for word in split if not word.isascii())
    return list(words)[:_SAMPLE_WORDS]


def _guess_code_page(path: Path, words: list[bytes]) -> str:
    from charset_normalizer import from_bytes

    sample = b" ".join(words)
    # Western words are mostly plain letters, and too like other Latin ones for a detector.
    n_foreign, n_plain = sum(byte > 127 for byte in sample), sum(map(_is_letter, sample))
    if n_foreign <= max(n_plain, len(words)) and _decodes(path, "cp1252"):
        return "cp1252"
    matches = from_bytes(sample, cp_isolation=list(_CODE_PAGES))
    # A few words often fit several code pages equally well, and then the commoner one wins.
    ranks = {
        encoding: (round(match.chaos, 2), -round(match.coherence, 2))
        for match in matches
        for encoding in match.could_be_from_charset
    }
    ranked = sorted((page for page in _CODE_PAGES if page in ranks), key=ranks.__getitem__)
    return next((page for page in ranked if _decodes(path, page)), "latin-1")


def _is_letter(byte: int) -> bool:
    return bytes([byte]).isalpha()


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
