"""`ipursuit faces`: choose between cropped faces and photos, and see the run through."""

import math
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ipursuit.faces import are_photos
from ipursuit_apps.console._errors import CommandError, require_extra
from ipursuit_apps.console._terminal import tell
from ipursuit_apps.methods._choices import Goal
from ipursuit_apps.methods._face_settings import FaceOptions, FeatureChoice
from ipursuit_apps.photos._corrections import Corrections, read_corrections
from ipursuit_apps.results._export import check_export
from ipursuit_apps.runs._cropped_faces import run_cropped_faces
from ipursuit_apps.runs._narrator import Narrator, narrating
from ipursuit_apps.runs._people import finish
from ipursuit_apps.runs._photos import run_photos
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import Album, DataError, decode_photo, open_album

_SAMPLE_SIZE = 12
_SAMPLE_PIXELS = 1_000_000  # enough to tell a photo, and quick to decode


def run_faces(request: Request, goal: Goal, options: FaceOptions) -> None:
    with narrating() as narrator:
        corrections = read_corrections(options.corrections) if options.corrections else None
        path = request.locate(narrator.progress)
        if options.export is not None:
            names = corrections.names.values() if corrections else ()
            check_export(options.export, path, request.destination.out, names)
        with open_album(path) as album:
            if options.features is FeatureChoice.AUTO:
                features = _choose_features(album, options, corrections, narrator)
                options = replace(options, features=features)
            if options.features is FeatureChoice.NETWORK:
                _check_network(album, options, path)
                finished = run_photos(request, album, goal, options, corrections, narrator)
            else:
                if unused := options.given_for_photos():
                    narrator.warn(f"{unused[0]} is only for --features network, and is not used.")
                finished = run_cropped_faces(request, album, goal, options, corrections, narrator)
    finish(finished, path, options.export)


def _choose_features(
    album: Album, options: FaceOptions, corrections: Corrections | None, narrator: Narrator
) -> FeatureChoice:
    if corrections and corrections.has_boxes:
        narrator.note(["The corrections are of faces in photos, so the features are network."])
        return FeatureChoice.NETWORK
    if not _holds_photos(album):
        narrator.note(["These look like cropped faces, so the features are robust."])
        return FeatureChoice.ROBUST
    if given := options.given_for_crops():
        remedy = f"Leave out {given[0]}, which is for cropped faces."
    elif find_spec("dlib") is None:
        remedy = (
            'They need the photos extra. In your clone of ipursuit, run: pip install ".[photos]"'
        )
    else:
        narrator.note(["These look like ordinary photos, so the features are network."])
        return FeatureChoice.NETWORK
    tell("", "!" * 79)
    narrator.warn(
        "these look like ordinary photos, but are taken for cropped faces (features robust), "
        f"so the groups will be MOSTLY WRONG. {remedy}"
    )
    tell("!" * 79, "")
    return FeatureChoice.ROBUST


def _holds_photos(album: Album) -> bool:
    items = album.items
    chosen = set(items[:: math.ceil(len(items) / _SAMPLE_SIZE) or 1])
    sample: list[NDArray[np.uint8]] = []
    for item in filter(chosen.__contains__, album.photos):
        with suppress(DataError):  # The run itself reports it.
            sample.append(decode_photo(album.read(item), max_pixels=_SAMPLE_PIXELS).pixels)
        # A third of the sample settles it, and a large photo takes a second to decode.
        if len(sample) == _SAMPLE_SIZE // 3 and all(are_photos([image]) for image in sample):
            return True
    return are_photos(sample)


def _check_network(album: Album, options: FaceOptions, path: Path) -> None:
    require_extra("dlib", "photos", "--features network")
    if given := options.given_for_crops():
        raise CommandError(f"{given[0]} is for cropped faces, not for --features network.")
    if not album.photos:
        raise CommandError(
            f"{path} holds no photos. --features network needs a folder or an archive of them."
        )
