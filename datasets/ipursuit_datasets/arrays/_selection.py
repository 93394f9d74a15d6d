"""Find the data among a file's arrays."""

import re
import shlex
from collections.abc import Callable, Sequence

from ipursuit_datasets._types import DataError
from ipursuit_datasets.arrays._parts import is_part, join_parts
from ipursuit_datasets.arrays._stored import Arrays, Stored, describe
from ipursuit_datasets.sources._doubt import undecided
from ipursuit_datasets.sources._names import find_exact, find_prefixed


def with_parts_joined(arrays: Arrays, name: str | None) -> tuple[Arrays, str | None]:
    """Join training and test parts, unless `name` asks for one. Return what is left of `name`."""
    if name and find_key(arrays, name):
        return arrays, name
    if name and is_part(name.lower()) and (one := join_parts(arrays, name.lower())) != arrays:
        return one, None
    return join_parts(arrays), name


def find_key(arrays: Arrays, name: str) -> str | None:
    """Return the key that a user means by `name`. "X{2}", one cell, is added to `arrays`."""
    if name in arrays:
        return name
    if (cell := re.fullmatch(r"(.+)\{(\d+)\}", name)) and (key := find_key(arrays, cell[1])):
        if not 1 <= int(cell[2]) <= len(arrays[key].members):
            return None
        arrays[name] = arrays[key].members[int(cell[2]) - 1]
        return name
    wanted = "." + name.strip("/").replace("/", ".").casefold()
    found = [key for key in arrays if f".{key}".casefold().endswith(wanted)]
    return found[0] if len(found) == 1 else None


def find_data(
    arrays: Arrays,
    name: str | None,
    usual_names: Sequence[str],
    candidates: Callable[[Arrays], list[str]],
    wanted: str,
) -> str:
    """Return the key of the array called `name`, or of the one among `candidates` that is meant."""
    if name:
        if (key := find_key(arrays, name)) is None:
            raise DataError(f"it has no array {name!r}, only {describe(arrays.values())}.")
        if not candidates({"data": arrays[key]}):
            raise DataError(f"expected {wanted}, but --key names {arrays[key]}.")
        return key
    found = candidates(arrays)
    faulty = [key for key, array in arrays.items() if array.fault]
    named = find_exact([*found, *faulty], usual_names) or find_prefixed(found, usual_names)
    if named and arrays[named[0]].fault:
        raise DataError(f"{arrays[named[0]].title} is {arrays[named[0]].fault}.")
    if len(found := named or found) == 1:
        return found[0]
    if found:
        options = {f"--key {shlex.quote(key)}": str(arrays[key]) for key in found}
        raise undecided("it holds several arrays that could be the data", options)
    raise DataError(f"expected {wanted}, but it holds {describe(arrays.values())}.")


def is_matrix(array: Stored) -> bool:
    """Tell whether an array has real numbers along two axes or more."""
    return array.is_real and array.ndim > 1 and not array.is_vector
