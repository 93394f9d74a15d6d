"""The one rule for doubt: stop, name each reading, and give the option that chooses it."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ipursuit_datasets._types import DataError

_MOST_LISTED = 10


class Choice(NamedTuple):
    """What `--key NAME:READING` asks for: an array or a sheet, and how its axes are meant.

    A number in the place of a reading picks one `member` of a batch.
    """

    name: str | None = None
    reading: str | None = None
    member: int | None = None

    def among(self, readings: Collection[str]) -> str | None:
        """Return the reading that was asked for, which must be one of those that are possible."""
        if self.reading and self.reading not in readings:
            instead = f"Choose from {listed(readings)}." if readings else "Leave that out."
            raise DataError(f"it cannot be read as {self.reading!r}. {instead}")
        return self.reading


def parse_key(key: str | None, readings: Collection[str], has_batches: bool = False) -> Choice:
    """Split `key` into its name and its endings."""
    choice = Choice((key or "").strip() or None)
    while choice.name and ":" in choice.name:
        name, _, ending = choice.name.rpartition(":")
        if ending in readings:
            choice = choice._replace(name=name or None, reading=ending)
        elif has_batches and ending.isdecimal():
            choice = choice._replace(name=name or None, member=int(ending))
        else:
            break
    return choice


def undecided(doubt: str, options: Mapping[str, str]) -> DataError:
    """Return the error for a `doubt`. `options` maps each option to the reading that it chooses."""
    offers = listed((f"{option} for {reading}" for option, reading in options.items()), "; or ")
    return DataError(f"{doubt}. Give {offers}.")


def listed(phrases: Iterable[str], joint: str = ", ") -> str:
    """Join the first few `phrases` for a message."""
    every = list(phrases)
    return joint.join(every[:_MOST_LISTED] + ["…"] * (len(every) > _MOST_LISTED))
