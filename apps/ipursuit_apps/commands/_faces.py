"""`ipursuit faces`."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from ipursuit_apps.commands import _options as options
from ipursuit_apps.methods._choices import GENERAL_METHODS, Method
from ipursuit_apps.methods._face_settings import DEFAULT_DIMS, FaceSettings, Features
from ipursuit_apps.runs._request import Request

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
    Option(
        metavar="DIR", callback=options.from_home, help="Copy the images into a folder per cluster."
    ),
]


def faces(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A folder, archive or matrix of images, or yale-b.")
    ],
    clusters: options.Clusters = None,
    outliers: options.Outliers = False,
    method: options.GeneralMethod = Method.DSC.value,
    features: FaceFeatures = Features.ROBUST,
    dims: Dims = DEFAULT_DIMS,
    subjects: Subjects = None,
    image_shape: ImageShape = None,
    export: Export = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group cropped, roughly aligned faces by person."""
    goal = options.parse_goal(method, GENERAL_METHODS, clusters, outliers)
    shape = parse_image_shape(image_shape)
    request = Request.checked(context.obj, "faces", source, seed, out)
    from ipursuit_apps.runs._faces import run_faces

    run_faces(request, goal, FaceSettings(features, dims, shape), subjects, export)


def parse_image_shape(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(f"({options.NUMBER})[xX×]({options.NUMBER})", text)
    if not match or not (int(match[1]) and int(match[2])):
        raise options.refusal("--image-shape", text, "a height and a width, such as 48x42")
    return int(match[1]), int(match[2])
