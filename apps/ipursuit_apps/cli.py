"""The `ipursuit` command. Each command imports its work when it runs, so --help is instant."""

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from types import FrameType
from typing import Annotated, NoReturn

from typer import Argument, BadParameter, Context, Exit, Option, Typer

from ipursuit_apps import _options as options
from ipursuit_apps._choices import GENERAL_METHODS, MOTION_METHODS, Download, Features, Method
from ipursuit_apps._errors import explain, on_stop_signals, require_extra
from ipursuit_apps._request import Request
from ipursuit_apps._terminal import say, showing_progress, tell, tolerate_any_text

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
    from ipursuit_apps._runs.demo import run_demo

    run_demo(Request(context.obj, "", 0, out))


@app.command()
def faces(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A folder, archive or matrix of images, or yale-b.")
    ],
    clusters: options.Clusters = None,
    method: options.GeneralMethod = Method.DSC.value,
    features: options.FaceFeatures = Features.ROBUST,
    dims: Annotated[
        int, Option(metavar="D", min=1, help="Project on this many leading singular vectors.")
    ] = 500,
    subjects: Annotated[
        int | None, Option(metavar="N", min=1, help="Use only N people, drawn by the seed.")
    ] = None,
    image_shape: options.ImageShape = None,
    export: Annotated[
        Path | None, Option(metavar="DIR", help="Copy the images into a folder per cluster.")
    ] = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group cropped, roughly aligned faces by person."""
    chosen = options.parse_method(method, GENERAL_METHODS), options.parse_clusters(clusters)
    shape = options.parse_image_shape(image_shape)
    from ipursuit_apps._runs.faces import FaceSettings, run_faces

    settings = FaceSettings(features, dims, subjects, shape)
    run_faces(Request(context.obj, source, seed, out), *chosen, settings, export)


@app.command()
def motion(
    context: Context,
    source: Annotated[
        str,
        Argument(metavar="SOURCE", help="A file of tracks, a video, or a folder of frames."),
    ],
    clusters: options.Clusters = None,
    method: options.MotionMethod = Method.FUSED.value,
    frames: Annotated[
        str | None,
        Option(
            metavar="START:STOP[:STEP]",
            help="Use only these frames, counted from 0, without STOP itself.",
        ),
    ] = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group tracked points by the rigid motion that carries them."""
    chosen = options.parse_method(method, MOTION_METHODS), options.parse_clusters(clusters)
    frame_range = options.parse_frames(frames)
    from ipursuit_apps._runs.motion import run_motion

    run_motion(Request(context.obj, source, seed, out), *chosen, frame_range)


@app.command()
def cluster(
    context: Context,
    source: Annotated[
        str, Argument(metavar="SOURCE", help="A table or matrix with a point in each row.")
    ],
    clusters: options.Clusters = None,
    method: options.GeneralMethod = Method.DSC.value,
    subspace_dim: Annotated[
        int | None, Option(metavar="D", min=1, help="The subspaces' dimension. Default: estimated.")
    ] = None,
    labels: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of true labels, to score the run.")
    ] = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group points by the subspace that they lie in."""
    chosen = options.parse_method(method, GENERAL_METHODS), options.parse_clusters(clusters)
    from ipursuit_apps._runs.points import run_points

    run_points(Request(context.obj, source, seed, out), *chosen, subspace_dim, labels)


@benchmark.command("faces")
def benchmark_faces(
    context: Context,
    source: Annotated[str, Argument(metavar="SOURCE", help="Labelled faces, or yale-b.")],
    method: options.GeneralMethods = Method.DSC.value,
    features: options.FaceFeatures = Features.ROBUST,
    subjects: Annotated[
        str | None,
        Option(
            metavar="N,...",
            help="The sizes of the sets. Default: 5,10,15,20,25,38, as far as there are people.",
        ),
    ] = None,
    trials: Annotated[int, Option(metavar="N", min=1, help="How many sets of each size.")] = 50,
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
    from ipursuit_apps._runs.benchmark import Benchmark

    Benchmark(Request(context.obj, source, seed, out), methods, jobs, scheduler).on_faces(
        features, sizes, trials, shape
    )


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
    from ipursuit_apps._runs.benchmark import Benchmark

    Benchmark(Request(context.obj, source, seed, out), methods, jobs, scheduler).on_motion()


def _check_workers(jobs: int, scheduler: str | None) -> None:
    if scheduler is not None:
        if jobs != 1:
            raise BadParameter("give --jobs or --scheduler, not both.")
        require_extra("distributed", "dask", "--scheduler")


@app.command()
def fetch(name: Annotated[Download, Argument(metavar="yale-b|hopkins155")]) -> None:
    """Download a data set into the cache, and print its folder."""
    from ipursuit_apps._request import download

    with showing_progress() as progress:
        folder = download(name, progress)
    say(str(folder))


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit: with 0 when done, 2 for bad input or usage, 130 if interrupted."""
    arguments = sys.argv[1:] if arguments is None else arguments
    tolerate_any_text()
    signals: list[int] = []

    def stop(number: int, _: FrameType | None) -> None:
        signals.append(number)
        raise KeyboardInterrupt

    try:
        with on_stop_signals(stop):
            app(list(arguments), prog_name="ipursuit", obj=shlex.join(["ipursuit", *arguments]))
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        # Libraries turn an interruption into other errors, such as a failed import.
        if signals:
            tell("Interrupted.")
            sys.exit(130)
        if not isinstance(error, Exception) or os.environ.get("IPURSUIT_TRACEBACK"):
            raise
        message, status = explain(error)
        tell(f"Error: {message}")
        sys.exit(status)
    sys.exit(0)
