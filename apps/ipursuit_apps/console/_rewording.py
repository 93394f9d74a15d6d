"""Put the library's messages in the terms of the command line."""

_OPTIONS = {
    "affine=True": "--affine",
    "n_clusters=": "--clusters ",
    "subspace_dim=": "--subspace-dim ",
    "PlainIPursuit": "ipursuit-plain",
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
