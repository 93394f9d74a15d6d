"""Keep the masks of a long video in little memory, and enlarge each when it is asked for."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self, overload

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ipursuit.typing import IntArray

Mask = NDArray[np.uint8]


@dataclass(frozen=True, slots=True)
class Packed:
    """The piece of each pixel of one frame, in about a kilobyte."""

    shape: tuple[int, ...]
    pieces: list[int]
    data: bytes

    @classmethod
    def of(cls, numbers: IntArray) -> Self:
        pieces = np.union1d(numbers[numbers > 0], 0)
        places = np.searchsorted(pieces, numbers).astype(np.uint16)
        return cls(numbers.shape, pieces.tolist(), zlib.compress(places.tobytes()))

    def unpack(self, objects: Mapping[int, int]) -> Mask:
        table = np.array([objects.get(piece, 0) for piece in self.pieces], np.uint8)
        return table[np.frombuffer(zlib.decompress(self.data), np.uint16).reshape(self.shape)]


@dataclass(frozen=True, repr=False)
class MaskSequence(Sequence[Mask]):
    """The mask of each frame, at `size`. Frames that `packed` lacks have an empty one."""

    packed: Mapping[int, Packed]
    objects: Mapping[int, int]
    length: int
    size: tuple[int, int]

    def __len__(self) -> int:
        return self.length

    @overload
    def __getitem__(self, index: int) -> Mask: ...
    @overload
    def __getitem__(self, index: slice) -> list[Mask]: ...
    def __getitem__(self, index: int | slice) -> Mask | list[Mask]:
        if isinstance(index, slice):
            return [self[place] for place in range(self.length)[index]]
        return self.at_size(index, self.size)

    def at_size(self, index: int, size: tuple[int, int]) -> Mask:
        """Return one frame's mask at any (width, height)."""
        packed = self.packed.get(range(self.length)[index])
        if packed is None:
            return np.zeros(size[::-1], np.uint8)
        return _resized(packed.unpack(self.objects), size)


def _resized(mask: Mask, size: tuple[int, int]) -> Mask:
    """Resize a mask, with a smooth outline in place of enlarged pixels."""
    if mask.shape == size[::-1]:
        return mask
    # A smooth outline may fall just outside the pixels of its object, so those are grown first.
    padded = np.pad(mask, 1)
    shifted = [np.roll(padded, (y, x), (0, 1))[1:-1, 1:-1] for y in (-1, 0, 1) for x in (-1, 0, 1)]
    grown = np.where(mask > 0, mask, np.maximum.reduce(shifted))
    numbers = Image.fromarray(grown).resize(size, Image.Resampling.NEAREST)
    cover = Image.fromarray((mask > 0) * np.uint8(255)).resize(size, Image.Resampling.BICUBIC)
    return np.asarray(numbers) * (np.asarray(cover) > 127)
