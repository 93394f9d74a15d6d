"""The options that the commands share, and the parsers of their text."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from typer import BadParameter, Option

from ipursuit_apps.methods._choices import BASELINES, GENERAL_METHODS, Goal, Method

NUMBER = "[0-9]{1,9}"


def from_home(folder: Path | None) -> Path | None:
    """Expand ~, which a shell leaves alone in --out=~/result."""
    return folder and Path(os.path.expanduser(folder))  # noqa: PTH111 - Path's raises on "~draft"


Clusters = Annotated[
    str | None,
    Option(
        metavar="K|auto",
        help="How many clusters. Default: the number of true groups where the source has labels, "
        "else auto.",
    ),
]
Outliers = Annotated[bool, Option("--outliers", help="Items that fit no cluster get -1.")]
Seed = Annotated[
    int, Option(metavar="S", min=0, max=2**32 - 1, help="The same seed gives the same labels.")
]
Out = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        callback=from_home,
        help="The result folder: new, empty or an earlier result. Default: a new folder under "
        "results/.",
    ),
]
Key = Annotated[
    str | None, Option(metavar="NAME", help="The array, sheet or variable that holds the data.")
]
Labels = Annotated[
    str | None,
    Option(
        metavar="X",
        help="The true labels, to score the run: a column or array of SOURCE, or a file.",
    ),
]
GeneralMethod = Annotated[str, Option(metavar="M", help=f"One of {', '.join(GENERAL_METHODS)}.")]


def refusal(option: str, text: str, expected: str) -> BadParameter:
    return BadParameter(f"{text!r} is not {expected}.", param_hint=f"'{option}'")


def parse_method(text: str, allowed: Sequence[Method]) -> Method:
    if (name := text.strip().lower()) not in allowed:
        raise refusal("--method", text, f"one of {', '.join(allowed)}")
    return Method(name)


def parse_goal(
    method: str, allowed: Sequence[Method], clusters: str | None, outliers: bool
) -> Goal:
    goal = Goal(parse_method(method, allowed), _parse_clusters(clusters), outliers)
    # On tracks, the general methods run inside recipes that place every track.
    able = [Method.FUSED] if Method.FUSED in allowed else [m for m in allowed if m not in BASELINES]
    if outliers and goal.method not in able:
        raise BadParameter(
            f"{goal.method} gives every item a cluster. Use --method {' or '.join(able)}.",
            param_hint="'--outliers'",
        )
    return goal


def _parse_clusters(text: str | None) -> int | Literal["auto"] | None:
    if text is None:
        return None
    if text.lower() == "auto":
        return "auto"
    if not re.fullmatch(NUMBER, text) or int(text) < 1:
        raise refusal("--clusters", text, "a positive whole number or auto")
    return int(text)
