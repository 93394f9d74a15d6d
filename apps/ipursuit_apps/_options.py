"""The options that the commands share, and the parsers of their text."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from typer import BadParameter, Option

from ipursuit_apps._choices import GENERAL_METHODS, MOTION_METHODS, Features, Method

_NUMBER = "[0-9]{1,9}"


def _from_home(folder: Path | None) -> Path | None:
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
Seed = Annotated[
    int, Option(metavar="S", min=0, max=2**32 - 1, help="The same seed gives the same labels.")
]
Out = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        callback=_from_home,
        help="The result folder: new, empty or an earlier result. Default: a new folder under "
        "results/.",
    ),
]
FaceFeatures = Annotated[
    Features, Option(help="robust resists lighting and pose; pixels is the paper's protocol.")
]
ImageShape = Annotated[
    str | None,
    Option(
        metavar="HxW",
        help="The size of the images in a matrix, if not square. Resizes image files.",
    ),
]
Dims = Annotated[
    int, Option(metavar="D", min=1, help="Project on this many leading singular vectors.")
]
Subjects = Annotated[int | None, Option(metavar="N", min=1, help="Use only the first N people.")]
Export = Annotated[
    Path | None,
    Option(metavar="DIR", callback=_from_home, help="Copy the images into a folder per cluster."),
]
Frames = Annotated[
    str | None,
    Option(
        metavar="START:STOP[:STEP]",
        help="Use only these frames, counted from 0, without STOP itself.",
    ),
]
SubspaceDim = Annotated[
    int | None, Option(metavar="D", min=1, help="The subspaces' dimension. Default: estimated.")
]
Affine = Annotated[
    bool, Option("--affine", help="The groups are flats that need not pass through the origin.")
]
Labels = Annotated[
    str | None, Option(metavar="COLUMN", help="The column of true labels, to score the run.")
]
SetSizes = Annotated[
    str | None,
    Option(
        metavar="N,...",
        help="The sizes of the sets. Default: 5,10,15,20,25,38, as far as there are people.",
    ),
]
Trials = Annotated[int, Option(metavar="N", min=1, help="How many sets of each size.")]
Jobs = Annotated[int, Option(metavar="N", min=1, help="Local processes, at most one a core.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Spread the runs over this Dask cluster.")
]
GeneralMethod = Annotated[str, Option(metavar="M", help=f"One of {', '.join(GENERAL_METHODS)}.")]
MotionMethod = Annotated[str, Option(metavar="M", help=f"One of {', '.join(MOTION_METHODS)}.")]
GeneralMethods = Annotated[
    str, Option(metavar="M,...", help=f"One or more of {', '.join(GENERAL_METHODS)}.")
]
MotionMethods = Annotated[
    str, Option(metavar="M,...", help=f"One or more of {', '.join(MOTION_METHODS)}.")
]


def _refusal(option: str, text: str, expected: str) -> BadParameter:
    return BadParameter(f"{text!r} is not {expected}.", param_hint=f"'{option}'")


def parse_method(text: str, allowed: Sequence[Method]) -> Method:
    if (name := text.strip().lower()) not in allowed:
        raise _refusal("--method", text, f"one of {', '.join(allowed)}")
    return Method(name)


def parse_methods(text: str, allowed: Sequence[Method]) -> list[Method]:
    return list(dict.fromkeys(parse_method(name, allowed) for name in text.split(",")))


def parse_clusters(text: str | None) -> int | Literal["auto"] | None:
    if text is None:
        return None
    if text.lower() == "auto":
        return "auto"
    if not re.fullmatch(_NUMBER, text) or int(text) < 1:
        raise _refusal("--clusters", text, "a positive whole number or auto")
    return int(text)


def parse_sizes(text: str | None) -> list[int] | None:
    if text is None:
        return None
    sizes = [size.strip() for size in text.split(",")]
    if not all(re.fullmatch(_NUMBER, size) and int(size) >= 2 for size in sizes):
        raise _refusal("--subjects", text, "a list of whole numbers from 2, such as 5,10,15")
    return sorted(set(map(int, sizes)))


def parse_image_shape(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(f"({_NUMBER})[xX×]({_NUMBER})", text)
    if not match or not (int(match[1]) and int(match[2])):
        raise _refusal("--image-shape", text, "a height and a width, such as 48x42")
    return int(match[1]), int(match[2])


def parse_frames(text: str | None) -> slice | None:
    if text is None:
        return None
    if re.fullmatch(f"({_NUMBER})?(:({_NUMBER})?){{1,2}}", text):
        frames = slice(*(int(part) if part else None for part in text.split(":")))
        if frames.step != 0 and (frames.stop is None or frames.stop > (frames.start or 0)):
            return frames
    raise _refusal("--frames", text, "a range of frames, such as 100:160 or 0:300:5")
