"""Keep names, labels and ids as mere text, wherever they are shown."""

import re

# Control characters, line separators, and the overrides that reorder what follows them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def encodable(text: str) -> str:
    r"""Spell out the bytes of a file name that are not UTF-8, as in ``caf\xe9.png``."""
    try:
        return text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
    except UnicodeEncodeError:
        return text.encode("utf-8", "backslashreplace").decode("utf-8")


def printable(text: str) -> str:
    """Return one line that a terminal shows and does not obey."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], encodable(text))


def counted(number: int, singular: str, plural: str | None = None) -> str:
    """Return "1 image" or "2,414 images"."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"
