"""`ipursuit motion`."""

import re
from typing import Annotated

from typer import Argument, Context, Option

from ipursuit_apps.commands import _options as options
from ipursuit_apps.methods._choices import MOTION_METHODS, Method
from ipursuit_apps.runs._request import Request

Frames = Annotated[
    str | None,
    Option(
        metavar="START:STOP[:STEP]",
        help="Use only these frames, counted from 0, without STOP itself.",
    ),
]
NoMasks = Annotated[
    bool, Option("--no-masks", help="Of a video, group the tracks alone, which is quicker.")
]
MotionMethod = Annotated[str, Option(metavar="M", help=f"One of {', '.join(MOTION_METHODS)}.")]


def motion(
    context: Context,
    source: Annotated[
        str,
        Argument(metavar="SOURCE", help="A file of tracks, a video, or a folder of frames."),
    ],
    clusters: options.Clusters = None,
    outliers: options.Outliers = False,
    method: MotionMethod = Method.FUSED.value,
    frames: Frames = None,
    no_masks: NoMasks = False,
    key: options.Key = None,
    labels: options.Labels = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Mask the moving objects of a video, or group tracks by rigid motion."""
    goal = options.parse_goal(method, MOTION_METHODS, clusters, outliers)
    frame_range = parse_frames(frames)
    request = Request.checked(context.obj, "motion", source, seed, out)
    from ipursuit_apps.runs._motion import MotionSettings, run_motion

    run_motion(request, goal, MotionSettings(frame_range, key, labels, masks=not no_masks))


def parse_frames(text: str | None) -> slice | None:
    if text is None:
        return None
    if re.fullmatch(f"({options.NUMBER})?(:({options.NUMBER})?){{1,2}}", text):
        frames = slice(*(int(part) if part else None for part in text.split(":")))
        if frames.step != 0 and (frames.stop is None or frames.stop > (frames.start or 0)):
            return frames
    raise options.refusal("--frames", text, "a range of frames, such as 100:160 or 0:300:5")
