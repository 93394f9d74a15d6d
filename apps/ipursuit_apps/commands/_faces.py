"""`ipursuit faces`."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from ipursuit_apps.commands import _options as options
from ipursuit_apps.console._errors import require_extra
from ipursuit_apps.methods._choices import GENERAL_METHODS, Method
from ipursuit_apps.methods._face_settings import DEFAULT_DIMS, FaceOptions, FeatureChoice, Features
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
        metavar="DIR", callback=options.from_home, help="Copy the images into a folder per person."
    ),
]
AnyFeatures = Annotated[
    FeatureChoice,
    Option(
        help="network is for ordinary photos, and robust for cropped faces; auto looks at the "
        "images. pixels is the paper's protocol."
    ),
]
Labels = Annotated[
    str | None,
    Option(
        metavar="X",
        help="The true labels, to score the run: folders, a column or array of SOURCE, or a file.",
    ),
]
LabelPattern = Annotated[
    str | None,
    Option(metavar="REGEX", help="The true label is the first group that this matches in a path."),
]
Corrections = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        callback=options.from_home,
        help="Hold the names, moves and merges in this labels.csv, saved from the gallery.",
    ),
]
Models = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        callback=options.from_home,
        help="A folder with dlib's two face models. Default: the cache, fetched on first use.",
    ),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Spread the photos over this Dask cluster.")
]


def faces(
    context: Context,
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE",
            help="A folder or archive of photos or cropped faces, a matrix of images, or yale-b.",
        ),
    ],
    clusters: options.Clusters = None,
    outliers: options.Outliers = False,
    corrections: Corrections = None,
    export: Export = None,
    method: options.GeneralMethod = Method.DSC.value,
    features: AnyFeatures = FeatureChoice.AUTO,
    models: Models = None,
    scheduler: Scheduler = None,
    labels: Labels = None,
    label_pattern: LabelPattern = None,
    key: options.Key = None,
    dims: Dims = DEFAULT_DIMS,
    subjects: Subjects = None,
    image_shape: ImageShape = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group the faces in photos, or cropped faces, by person."""
    goal = options.parse_goal(method, GENERAL_METHODS, clusters, outliers)
    chosen = FaceOptions(
        features=features,
        labels=labels,
        label_pattern=label_pattern,
        corrections=corrections,
        export=export,
        models=models,
        scheduler=scheduler,
        key=key,
        dims=dims,
        subjects=subjects,
        image_shape=parse_image_shape(image_shape),
    )
    if scheduler is not None:
        require_extra("distributed", "dask", "--scheduler")
    request = Request.checked(context.obj, "faces", source, seed, out)
    from ipursuit_apps.runs._faces import run_faces

    run_faces(request, goal, chosen)


def parse_image_shape(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(f"({options.NUMBER})[xX×]({options.NUMBER})", text)
    if not match or not (int(match[1]) and int(match[2])):
        raise options.refusal("--image-shape", text, "a height and a width, such as 48x42")
    return int(match[1]), int(match[2])
