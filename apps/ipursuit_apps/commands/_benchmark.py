"""`ipursuit benchmark`."""

import re
from collections.abc import Sequence
from typing import Annotated

from typer import Argument, BadParameter, Context, Option, Typer

from ipursuit_apps.commands import _options as options
from ipursuit_apps.commands._faces import Dims, FaceFeatures, ImageShape, parse_image_shape
from ipursuit_apps.console._errors import require_extra
from ipursuit_apps.methods._choices import GENERAL_METHODS, MOTION_METHODS, Method
from ipursuit_apps.methods._face_settings import DEFAULT_DIMS, FaceSettings, Features
from ipursuit_apps.runs._request import Request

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
GeneralMethods = Annotated[
    str, Option(metavar="M,...", help=f"One or more of {', '.join(GENERAL_METHODS)}.")
]
MotionMethods = Annotated[
    str, Option(metavar="M,...", help=f"One or more of {', '.join(MOTION_METHODS)}.")
]


benchmark = Typer(
    help="Score methods by the published protocols.", no_args_is_help=True, rich_markup_mode=None
)


@benchmark.command("faces")
def benchmark_faces(
    context: Context,
    source: Annotated[str, Argument(metavar="SOURCE", help="Labelled faces, or yale-b.")],
    method: GeneralMethods = Method.DSC.value,
    features: FaceFeatures = Features.ROBUST,
    dims: Dims = DEFAULT_DIMS,
    subjects: SetSizes = None,
    trials: Trials = 50,
    image_shape: ImageShape = None,
    seed: options.Seed = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    out: options.Out = None,
) -> None:
    """Cluster random sets of people. An interrupted benchmark resumes."""
    methods, sizes = parse_methods(method, GENERAL_METHODS), parse_sizes(subjects)
    shape = parse_image_shape(image_shape)
    _check_workers(jobs, scheduler)
    request = Request.checked(context.obj, "benchmark-faces", source, seed, out)
    from ipursuit_apps.runs._benchmark import Benchmark

    settings = FaceSettings(features, dims, shape)
    Benchmark(request, methods, jobs, scheduler).on_faces(settings, sizes, trials)


@benchmark.command("motion")
def benchmark_motion(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A Hopkins155 or KT3DMoSeg folder, or hopkins155.")
    ],
    method: MotionMethods = Method.FUSED.value,
    seed: options.Seed = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    out: options.Out = None,
) -> None:
    """Segment every sequence. An interrupted benchmark resumes."""
    methods = parse_methods(method, MOTION_METHODS)
    _check_workers(jobs, scheduler)
    request = Request.checked(context.obj, "benchmark-motion", source, seed, out)
    from ipursuit_apps.runs._benchmark import Benchmark

    Benchmark(request, methods, jobs, scheduler).on_motion()


@benchmark.command("video")
def benchmark_video(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="DAVIS, or a folder of clips with their true masks.")
    ],
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    out: options.Out = None,
) -> None:
    """Score the masks of every clip. An interrupted benchmark resumes."""
    _check_workers(jobs, scheduler)
    require_extra("cv2", "video", "benchmark video")
    request = Request.checked(context.obj, "benchmark-video", source, 0, out)
    from ipursuit_apps.runs._benchmark import Benchmark

    Benchmark(request, [Method.FUSED], jobs, scheduler).on_video()


def _check_workers(jobs: int, scheduler: str | None) -> None:
    if scheduler is not None:
        if jobs != 1:
            raise BadParameter("give --jobs or --scheduler, not both.")
        require_extra("distributed", "dask", "--scheduler")


def parse_methods(text: str, allowed: Sequence[Method]) -> list[Method]:
    return list(dict.fromkeys(options.parse_method(name, allowed) for name in text.split(",")))


def parse_sizes(text: str | None) -> list[int] | None:
    if text is None:
        return None
    sizes = [size.strip() for size in text.split(",")]
    if not all(re.fullmatch(options.NUMBER, size) and int(size) >= 2 for size in sizes):
        raise options.refusal("--subjects", text, "a list of whole numbers from 2, such as 5,10,15")
    return sorted(set(map(int, sizes)))
