"""Follow the connected pieces of the masks from frame to frame, and keep notes on each."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

import cv2
import numpy as np
from scipy import ndimage

from ipursuit.motion.masks._flow import warped
from ipursuit.motion.masks._shots import Frame
from ipursuit.motion.masks._superpixels import colours
from ipursuit.typing import BoolArray, FloatArray, IntArray

_MIN_PIXELS = 24
# A piece lives on in a blob that takes this share of it.
_HEIR = 0.25
# Two pieces are close if the gap is under this share of the root of the larger one's area.
_CLOSE = 0.25


@dataclass(frozen=True, slots=True)
class Glimpse:
    """A piece in one frame. Its `proof` of motion is from 0 to 1."""

    area: int
    centre: FloatArray
    colour: FloatArray
    proof: float
    at_edge: bool

    def joined(self, other: "Glimpse") -> "Glimpse":
        share = other.area / (self.area + other.area)
        return Glimpse(
            self.area + other.area,
            self.centre + share * (other.centre - self.centre),
            self.colour + share * (other.colour - self.colour),
            max(self.proof, other.proof),
            self.at_edge or other.at_edge,
        )


@dataclass
class Piece:
    """A blob through time, with a glimpse for the index of each frame."""

    shot: int
    glimpses: dict[int, Glimpse] = field(default_factory=dict)


class PieceTracker:
    """Numbers the pieces from 1. `close` counts the frames in which two of them were close."""

    def __init__(self) -> None:
        self.pieces: dict[int, Piece] = {}
        self.close: Counter[tuple[int, int]] = Counter()
        self.cuts: list[int] = []
        self._previous: IntArray | None = None

    def advance(self, frame: Frame, mask: BoolArray, proof: FloatArray) -> IntArray:
        """Return the number of each pixel's piece, or 0. `proof` is that of each region."""
        if self._previous is None or frame.backward is None:
            self.cuts += [frame.index] * (self._previous is not None)
            expected = np.zeros(mask.shape, np.int32)
        else:
            expected = warped(self._previous.astype(np.float32), frame.backward, exact=True)
        numbers = self._inherit(mask, expected.astype(np.int32))
        self._describe(frame, numbers, proof)
        self._previous = numbers
        return numbers

    def _inherit(self, mask: BoolArray, expected: IntArray) -> IntArray:
        """Give each blob the numbers that the flow brings to it, or else a new one."""
        blobs = ndimage.label(mask, np.ones((3, 3)))[0]
        both = (blobs > 0) & (expected > 0)
        shared = Counter(zip(expected[both].tolist(), blobs[both].tolist(), strict=True))
        sizes = Counter(expected[both].tolist())
        # A piece that breaks up goes on in its largest part.
        home = {
            number: blob
            for (number, blob), pixels in reversed(shared.most_common())
            if pixels >= max(_HEIR * sizes[number], _MIN_PIXELS / 2)
        }
        numbers, n_pieces = np.zeros(mask.shape, np.int32), len(self.pieces)
        for blob, box in enumerate(ndimage.find_objects(blobs), start=1):
            here = blobs[box] == blob
            if heirs := [number for number in home if home[number] == blob]:
                # People who meet keep their numbers: a pixel goes to the nearest of them.
                unclaimed = ~(np.isin(expected[box], heirs) & here)
                nearest = ndimage.distance_transform_edt(unclaimed, None, False, True)
                numbers[box][here] = expected[box][tuple(nearest)][here]
            elif here.sum() >= _MIN_PIXELS:
                n_pieces += 1
                numbers[box][here] = n_pieces
        return numbers

    def _describe(self, frame: Frame, numbers: IntArray, proof: FloatArray) -> None:
        lab, gaps, shapes = colours(frame.image), {}, {}
        at_edge = set(np.concatenate([numbers[[0, -1]], numbers[:, [0, -1]]], axis=None).tolist())
        for number in np.unique(numbers[numbers > 0]).tolist():
            here = shapes[number] = np.nonzero(numbers == number)
            self.pieces.setdefault(number, Piece(len(self.cuts))).glimpses[frame.index] = Glimpse(
                len(here[0]),
                np.mean(here, axis=1),
                lab[here].mean(axis=0),
                float(proof[frame.regions.of_pixel[here]].mean()),
                number in at_edge,
            )
            gaps[number] = cv2.distanceTransform(
                (numbers != number).astype(np.uint8), cv2.DIST_L2, 3
            )
        for pair in combinations(shapes, 2):
            larger = max(len(shapes[number][0]) for number in pair)
            if gaps[pair[0]][shapes[pair[1]]].min() < _CLOSE * larger**0.5:
                self.close[pair] += 1
