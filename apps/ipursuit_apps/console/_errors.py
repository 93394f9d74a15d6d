"""How a command fails."""

from importlib.util import find_spec


class CommandError(ValueError):
    """A command cannot do what was asked. The message says why, and what would work."""


def require_extra(module: str, extra: str, purpose: str) -> None:
    """Refuse at once if the optional `module` is not installed."""
    if find_spec(module) is None:
        raise CommandError(
            f"{purpose} needs the {extra} extra. "
            f'In your clone of ipursuit, run: pip install ".[{extra}]"'
        )


def explain(error: Exception) -> tuple[str, int]:
    """Return the message and the exit status for an error that ended a command."""
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror}.", 2
    if isinstance(error, MemoryError):
        return str(error) or "There is not enough memory.", 2
    if isinstance(error, ValueError | OSError | ImportError):
        return str(error), 2
    advice = "This is a fault in ipursuit; IPURSUIT_TRACEBACK=1 shows where."
    return f"{type(error).__name__}: {error}. {advice}", 1
