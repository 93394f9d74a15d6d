"""Still pictures and an animation of segmented tracks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from ipursuit.typing import FloatArray, IntArray
from ipursuit_apps.reports.common._lettering import INK, font, short
from ipursuit_apps.reports.common._page import Picture
from ipursuit_apps.reports.motion._scene import Layer, Scene
from ipursuit_apps.reports.motion._tinting import tinted

STILL_AREA = 1000 * 750
ANIMATION_AREA = 560 * 420
ANIMATION_FRAMES = 40
FRAME_MILLISECONDS = 90
TRAIL_FRAMES = 10
TRACKS_DRAWN = 1500
# Pillow draws without antialiasing, so we draw at twice the size and shrink.
OVERSAMPLING = 2
NIGHT = "#14171c"
ANIMATION = "motion.gif"
STILL = "motions.png"


def save_figures(
    folder: Path,
    scene: Scene,
    result: Sequence[Layer],
    truth: Sequence[Layer],
    mistakes: IntArray,
) -> list[Picture]:
    """Write the figures. `truth` is empty where it is unknown; `mistakes` lists tracks."""
    frame = scene.key_frame
    recent = slice(max(0, frame - TRAIL_FRAMES), frame + 1)
    moment = f"Frame {scene.frame_numbers[frame]}"
    crosses = " Mistakes carry a cross." if len(mistakes) else ""
    marked = Painter(scene, result, mistakes, STILL_AREA)
    unmarked = mistakes[:0]
    stills = {
        Picture(STILL, "Motions", f"{moment}, coloured by the result.{crosses}"): (
            marked.paint(frame, recent, marked.backdrop(frame))
        )
    }
    if truth:
        painter = Painter(scene, truth, unmarked, STILL_AREA)
        picture = Picture("truth.png", "Truth", f"{moment}, coloured by the true groups.")
        stills[picture] = painter.paint(frame, recent, painter.backdrop(frame))
    painter = Painter(scene, result, unmarked, STILL_AREA)
    picture = Picture("trajectories.png", "Trajectories", "Tracks from first to last sighting.")
    stills[picture] = painter.paint(None, slice(None), Image.new("RGB", painter.size, "white"))

    for picture, image in stills.items():
        image.save(folder / picture.file, compress_level=3)
    save_animation(folder / ANIMATION, scene, result)
    return list(stills)


def save_animation(
    path: Path, scene: Scene, layers: Sequence[Layer], area: int = ANIMATION_AREA
) -> None:
    """Write a looping GIF of about `area` pixels a frame."""
    painter = Painter(scene, layers, np.empty(0, dtype=np.intp), area)
    n_frames = len(scene.frame_numbers)
    palette = _palette(layers)
    frames = []
    for frame in range(0, n_frames, math.ceil(n_frames / ANIMATION_FRAMES)):
        recent = slice(max(0, frame - TRAIL_FRAMES), frame + 1)
        image = painter.paint(frame, recent, painter.backdrop(frame))
        frames.append(image.quantize(palette=palette, dither=Image.Dither.NONE))
    frames[0].save(
        path, save_all=True, append_images=frames[1:], duration=FRAME_MILLISECONDS, loop=0
    )


@dataclass(frozen=True)
class Painter:
    """Draws the layers, or an even sample of them, on about `area` pixels."""

    scene: Scene
    layers: Sequence[Layer]
    mistakes: IntArray
    area: int

    @property
    def size(self) -> tuple[int, int]:
        height = math.sqrt(self.area / self.scene.aspect)
        return max(1, round(height * self.scene.aspect)), max(1, round(height))

    def backdrop(self, frame: int) -> Image.Image:
        """Return the frame's picture, grey and dim so that the colours stand out."""
        if not self.scene.pictures:
            return Image.new("RGB", self.size, NIGHT)
        grey = self.scene.picture(frame).convert("L").resize(self.size, Image.Resampling.BILINEAR)
        dim = grey.point(lambda value: 12 + 0.62 * value).convert("RGB")
        if not self.scene.masks:
            return dim
        mask = Image.fromarray(self.scene.masks[frame]).resize(self.size, Image.Resampling.NEAREST)
        return Image.fromarray(tinted(np.asarray(dim), np.asarray(mask)))

    def paint(self, frame: int | None, trail: slice, backdrop: Image.Image) -> Image.Image:
        """Draw the trails over the frames in `trail`, the points at `frame`, and a legend."""
        size = (OVERSAMPLING * self.size[0], OVERSAMPLING * self.size[1])
        image = backdrop.resize(size, Image.Resampling.NEAREST)
        draw = ImageDraw.Draw(image)
        radius = OVERSAMPLING * math.sqrt(self.area) / 190
        drawn = self._sample(trail)
        for colour, tracks in drawn:
            for path in self._pixels(tracks, trail):
                # Flat lists are what Pillow reads fastest. A gap in a track is bridged.
                draw.line(path[~np.isnan(path[:, 0])].ravel().tolist(), colour, OVERSAMPLING)
        if frame is not None:
            for colour, tracks in drawn:
                for centre in self._points(tracks, frame):
                    draw.circle(centre, radius, colour, outline=NIGHT, width=1)
            for x, y in self._points(self.mistakes[:TRACKS_DRAWN], frame):
                _cross(draw, x, y, 1.5 * radius)
        return self._with_legend(image.reduce(OVERSAMPLING))

    def _sample(self, trail: slice) -> list[tuple[str, IntArray]]:
        """Thin out each layer, the same way in every frame, and keep the tracks that are seen."""
        crowding = max(1.0, self.scene.points_per_frame.mean() / TRACKS_DRAWN)
        drawn = []
        for layer in sorted(self.layers, key=lambda layer: -len(layer.tracks)):
            tracks = layer.tracks[:: math.ceil(min(crowding, len(layer.tracks) / 50)) or 1]
            seen = ~np.isnan(self.scene.positions[tracks, trail, 0]).all(axis=1)
            drawn.append((layer.colour, tracks[seen]))
        return drawn

    def _pixels(self, tracks: IntArray, frames: slice) -> FloatArray:
        return self.scene.positions[tracks, frames] * (OVERSAMPLING * np.array(self.size))

    def _points(self, tracks: IntArray, frame: int) -> list[list[float]]:
        points = self._pixels(tracks, slice(frame, frame + 1))[:, 0]
        return points[~np.isnan(points[:, 0])].tolist()

    def _with_legend(self, image: Image.Image) -> Image.Image:
        text_size = round(math.sqrt(self.area) / 42)
        figure = Image.new("RGB", (image.width, image.height + 2 * text_size), "white")
        figure.paste(image)
        draw = ImageDraw.Draw(figure)
        x, y = 0.8 * text_size, image.height + text_size
        for layer in self.layers:
            name = short(layer.name, 24)
            end = x + 1.2 * text_size + font(text_size).getlength(name)
            if end > image.width - text_size:
                draw.text((x, y), "…", INK, font(text_size), anchor="lm")
                break
            draw.text((x, y), "●", layer.colour, font(text_size), anchor="lm")
            draw.text((x + 1.2 * text_size, y), name, INK, font(text_size), anchor="lm")
            x = end + 1.2 * text_size
        return figure


def _cross(draw: ImageDraw.ImageDraw, x: float, y: float, arm: float) -> None:
    for colour, width in ((NIGHT, 0.8 * arm), ("white", 0.35 * arm)):
        draw.line((x - arm, y - arm, x + arm, y + arm), colour, round(width))
        draw.line((x - arm, y + arm, x + arm, y - arm), colour, round(width))


def _palette(layers: Sequence[Layer]) -> Image.Image:
    """Return few colours, the same in all frames: the GIF is small and does not flicker."""
    greys = np.repeat(np.linspace(0, 255, 24), 3).reshape(-1, 3)
    hues = np.array([ImageColor.getrgb(hue) for hue in sorted({x.colour for x in layers})])
    edges = [share * hues + (1 - share) * 70 for share in (1, 0.7, 0.4)]
    tints = [(hues + grey) / 2 for grey in np.linspace(20, 170, 7)]
    colours = np.vstack([greys, ImageColor.getrgb(NIGHT), *edges, *tints])
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours.round().astype(int).ravel().tolist())
    return palette
