"""`ipursuit fetch`."""

from typing import Annotated

from typer import Argument

from ipursuit_apps.console._progress import showing_progress
from ipursuit_apps.console._terminal import say
from ipursuit_apps.runs._request import Download, download


def fetch(name: Annotated[Download, Argument(metavar="yale-b|hopkins155|face-models")]) -> None:
    """Download a data set or the face models into the cache, and print its folder."""
    with showing_progress() as progress:
        folder = download(name, progress)
    say(str(folder))
