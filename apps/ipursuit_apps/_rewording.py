"""Put the library's messages in the terms of the command line."""

from ipursuit_apps._choices import Method

_OPTIONS = {
    "affine=True": "--affine",
    "n_clusters=": "--clusters ",
    "subspace_dim=": "--subspace-dim ",
    "IPursuit": "iPursuit",
    "KFlats": "K-flats",
    "SSCOMP": "SSC-OMP",
    "X has": "the data has",
    " of X": " of the data",
}


def in_options(message: str) -> str:
    """Reword a message of the library, which names parameters, for the command line."""
    for parameter, option in _OPTIONS.items():
        message = message.replace(parameter, option)
    return message


def explain_refusal(error: ValueError | MemoryError, method: Method) -> str:
    """Return why a method refused, with the option that takes data of any size if that is why."""
    if not isinstance(error, MemoryError):
        return in_options(str(error))
    reason = str(error).rstrip(". ") or "There is not enough memory"
    frugal = method in (Method.IPURSUIT, Method.FUSED)
    return f"{reason}." if frugal else f"{reason}. --method ipursuit needs the least memory."
