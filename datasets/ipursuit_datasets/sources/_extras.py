"""Import a library that only some formats need."""

from importlib import import_module
from typing import Any

from ipursuit_datasets._types import DataError


class LibraryError(DataError):
    """A library is missing or broken. The file is not at fault, so it must not be skipped."""


def import_extra(module: str, *, extra: str | None, purpose: str) -> Any:
    """Return `module`, which comes with `extra`, or with ipursuit itself if that is None."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except Exception as error:  # A library built for another NumPy raises more than ImportError.
        if not (isinstance(error, ModuleNotFoundError) and error.name in (package, module)):
            raise LibraryError(
                f"{purpose} needs {package}, which is installed but fails to load ({error}). "
                "Reinstall it."
            ) from error
        needed, target = (f"the {extra} extra", f".[{extra}]") if extra else (package, ".")
        raise LibraryError(
            f'{purpose} needs {needed}. In your clone of ipursuit, run: pip install "{target}"'
        ) from error
