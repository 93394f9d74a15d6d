"""The player: segmented tracks to play, scrub through and inspect."""

import base64
import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ipursuit_apps.reports.common._agreement import compare
from ipursuit_apps.reports.common._content import Clustering, Run
from ipursuit_apps.reports.common._page import jpeg_address, write_page
from ipursuit_apps.reports.motion._figures import ANIMATION, save_figures
from ipursuit_apps.reports.motion._scene import Layer, Scene, result_layers, truth_layers
from ipursuit_datasets import TrackSet

STEPS_ACROSS = 4096
PICTURE_AREA = 1280 * 720
VIDEO_PIXEL_BUDGET = 60_000_000  # about 8 MB of the page


@dataclass(frozen=True)
class Player:
    """Segmented tracks."""

    run: Run
    sequence: TrackSet
    clustering: Clustering


def write_player(folder: Path, content: Player) -> None:
    """Write index.html, the PNG figures and motion.gif."""
    sequence, clustering = content.sequence, content.clustering
    scene = Scene.of(sequence)
    agreement = compare(sequence.labels, clustering.labels)
    figures = save_figures(
        folder,
        scene,
        result_layers(clustering.labels),
        truth_layers(agreement) if agreement else [],
        np.flatnonzero(agreement.mistakes if agreement else []),
    )
    write_page(
        folder / "index.html",
        "motion/player.html",
        run=content.run,
        clustering=clustering,
        agreement=agreement,
        n_left_out=np.count_nonzero(clustering.labels < 0),
        figures=figures,
        animation=ANIMATION,
        **stage_values(sequence, scene, {content.run.method: clustering}),
    )


def stage_values(
    sequence: TrackSet, scene: Scene, clusterings: Mapping[str, Clustering]
) -> dict[str, Any]:
    """Return what stage.html needs to play a sequence with the result of each method."""
    data = {
        "items": sequence.items,
        "frames": scene.frame_numbers,
        "keyFrame": scene.key_frame,
        "positions": _packed_positions(scene),
        "stepsAcross": STEPS_ACROSS,
        "pictures": _pictures(scene),
        "results": [_result(method, sequence, found) for method, found in clusterings.items()],
    }
    return {"sequence": sequence, "scene": scene, "data": data}


def _packed_positions(scene: Scene) -> str:
    """Pack the positions for tracks.js: 16-bit codes, as changes from frame to frame, deflated.

    Code 0 is an unseen point. The others cover positions from -1 to 2, where the picture runs
    from 0 to 1, so that a track can leave it.
    """
    by_frame = np.clip(scene.positions.swapaxes(0, 1), -0.99, 2)
    codes = np.nan_to_num(np.rint((by_frame + 1) * STEPS_ACROSS)).astype("<u2")
    codes[1:] -= codes[:-1].copy()
    return base64.b64encode(zlib.compress(codes.tobytes(), level=3)).decode("ascii")


def _pictures(scene: Scene) -> list[str]:
    addresses = []
    for frame in range(len(scene.pictures)):
        image = scene.picture(frame)
        area = min(PICTURE_AREA, VIDEO_PIXEL_BUDGET / len(scene.pictures))
        scale = math.sqrt(area / (image.width * image.height))
        size = (math.ceil(scale * image.width), math.ceil(scale * image.height))
        image.thumbnail(size, Image.Resampling.BILINEAR)
        addresses.append(jpeg_address(image, quality=68))
    return addresses


def _result(method: str, sequence: TrackSet, clustering: Clustering) -> dict[str, Any]:
    agreement = compare(sequence.labels, clustering.labels)
    return {
        "method": method,
        "error": clustering.error_percent,
        "confidence": [round(value, 3) for value in clustering.confidence.tolist()],
        "mistakes": np.flatnonzero(agreement.mistakes).tolist() if agreement else [],
        "result": _layers(result_layers(clustering.labels)),
        "truth": _layers(truth_layers(agreement)) if agreement else None,
    }


def _layers(layers: Sequence[Layer]) -> list[dict[str, Any]]:
    return [
        {"name": x.name, "slot": x.slot, "colour": x.colour, "tracks": x.tracks.tolist()}
        for x in layers
    ]
