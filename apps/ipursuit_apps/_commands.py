"""The commands. Each imports its work once its options are checked, so --help is instant."""

from typing import Annotated

from typer import Argument, BadParameter, Context, Exit, Option, Typer

from ipursuit_apps import _options as options
from ipursuit_apps._choices import (
    DEFAULT_DIMS,
    GENERAL_METHODS,
    MOTION_METHODS,
    Download,
    Features,
    Method,
)
from ipursuit_apps._errors import require_extra
from ipursuit_apps._progress import showing_progress
from ipursuit_apps._request import Request, download
from ipursuit_apps._terminal import say

app = Typer(
    help="Subspace clustering by innovation pursuit: faces, motions and your own points. "
    "Start with: ipursuit demo",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
benchmark = Typer(
    help="Score methods by the paper's protocols.", no_args_is_help=True, rich_markup_mode=None
)
app.add_typer(benchmark, name="benchmark")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"ipursuit {version('ipursuit')}")
        raise Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(context: Context, out: options.Out = None) -> None:
    """Cluster rendered faces and a rendered scene. Needs no files."""
    request = Request.checked(context.obj, "demo", None, 0, out)
    from ipursuit_apps._runs.demo import run_demo

    run_demo(request)


@app.command()
def faces(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A folder, archive or matrix of images, or yale-b.")
    ],
    clusters: options.Clusters = None,
    method: options.GeneralMethod = Method.DSC.value,
    features: options.FaceFeatures = Features.ROBUST,
    dims: options.Dims = DEFAULT_DIMS,
    subjects: options.Subjects = None,
    image_shape: options.ImageShape = None,
    export: options.Export = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group cropped, roughly aligned faces by person."""
    chosen = options.parse_method(method, GENERAL_METHODS), options.parse_clusters(clusters)
    shape = options.parse_image_shape(image_shape)
    request = Request.checked(context.obj, "faces", source, seed, out)
    from ipursuit_apps._runs.faces import FaceSettings, run_faces

    run_faces(request, *chosen, FaceSettings(features, dims, shape), subjects, export)


@app.command()
def motion(
    context: Context,
    source: Annotated[
        str,
        Argument(metavar="SOURCE", help="A file of tracks, a video, or a folder of frames."),
    ],
    clusters: options.Clusters = None,
    method: options.MotionMethod = Method.FUSED.value,
    frames: options.Frames = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group tracked points by the rigid motion that carries them."""
    chosen = options.parse_method(method, MOTION_METHODS), options.parse_clusters(clusters)
    frame_range = options.parse_frames(frames)
    request = Request.checked(context.obj, "motion", source, seed, out)
    from ipursuit_apps._runs.motion import run_motion

    run_motion(request, *chosen, frame_range)


@app.command()
def cluster(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A table or matrix with a point in each row.")
    ],
    clusters: options.Clusters = None,
    method: options.GeneralMethod = Method.DSC.value,
    subspace_dim: options.SubspaceDim = None,
    affine: options.Affine = False,
    labels: options.Labels = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group points by the subspace that they lie in."""
    chosen = options.parse_method(method, GENERAL_METHODS), options.parse_clusters(clusters)
    request = Request.checked(context.obj, "cluster", source, seed, out)
    from ipursuit_apps._runs.points import run_points

    run_points(request, *chosen, subspace_dim, affine, labels)


@benchmark.command("faces")
def benchmark_faces(
    context: Context,
    source: Annotated[str, Argument(metavar="SOURCE", help="Labelled faces, or yale-b.")],
    method: options.GeneralMethods = Method.DSC.value,
    features: options.FaceFeatures = Features.ROBUST,
    dims: options.Dims = DEFAULT_DIMS,
    subjects: options.SetSizes = None,
    trials: options.Trials = 50,
    image_shape: options.ImageShape = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
) -> None:
    """Cluster random sets of people. An interrupted benchmark resumes."""
    methods, sizes = options.parse_methods(method, GENERAL_METHODS), options.parse_sizes(subjects)
    shape = options.parse_image_shape(image_shape)
    _check_workers(jobs, scheduler)
    request = Request.checked(context.obj, "benchmark-faces", source, seed, out)
    from ipursuit_apps._runs.benchmark import Benchmark
    from ipursuit_apps._runs.faces import FaceSettings

    settings = FaceSettings(features, dims, shape)
    Benchmark(request, methods, jobs, scheduler).on_faces(settings, sizes, trials)


@benchmark.command("motion")
def benchmark_motion(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A Hopkins155 or KT3DMoSeg folder, or hopkins155.")
    ],
    method: options.MotionMethods = Method.FUSED.value,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
) -> None:
    """Segment every sequence. An interrupted benchmark resumes."""
    methods = options.parse_methods(method, MOTION_METHODS)
    _check_workers(jobs, scheduler)
    request = Request.checked(context.obj, "benchmark-motion", source, seed, out)
    from ipursuit_apps._runs.benchmark import Benchmark

    Benchmark(request, methods, jobs, scheduler).on_motion()


def _check_workers(jobs: int, scheduler: str | None) -> None:
    if scheduler is not None:
        if jobs != 1:
            raise BadParameter("give --jobs or --scheduler, not both.")
        require_extra("distributed", "dask", "--scheduler")


@app.command()
def fetch(name: Annotated[Download, Argument(metavar="yale-b|hopkins155")]) -> None:
    """Download a data set into the cache, and print its folder."""
    with showing_progress() as progress:
        folder = download(name, progress)
    say(str(folder))
