"""Read the weights of dlib's face recognition network from its own file format.

The file lists the layers from input to output. Each starts with its name, then its parameters as
a tensor. An integer is a byte that holds its sign and length, then its bytes, lowest first.
"""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Float32 = NDArray[np.float32]

_N_CONVOLUTIONS = 29
# A name follows its length, which keeps these patterns from matching among the weights.
_LAYER = re.compile(rb"\x01(?:\x15input_rgb_image_sized|\x05con_4|\x07affine_|\x04fc_2)")


@dataclass(frozen=True)
class Convolution:
    """`filters` has shape (size, size, channels in, channels out)."""

    filters: Float32
    bias: Float32
    stride: int
    padding: int


@dataclass(frozen=True)
class Weights:
    """The mean colour, the convolutions in order, and the last linear map."""

    mean_color: Float32
    convolutions: list[Convolution]
    projection: Float32


def read_weights(content: bytes) -> Weights:
    """Parse the content of dlib_face_recognition_resnet_model_v1.dat."""
    reader = _Reader(content)
    reader.seek_layer(b"input_rgb_image_sized")
    mean_color = np.array([reader.real() for _ in "RGB"], np.float32)
    convolutions = [_read_convolution(reader) for _ in range(_N_CONVOLUTIONS)]
    reader.seek_layer(b"fc_2")
    n_outputs, n_inputs = reader.integer(), reader.integer()
    return Weights(mean_color, convolutions, reader.tensor().reshape(n_inputs, n_outputs))


def _read_convolution(reader: "_Reader") -> Convolution:
    """Read a convolution, and fold into it the scale and shift that follow it."""
    reader.seek_layer(b"con_4")
    values = reader.tensor()
    n_filters, size, _, stride, _, padding = (reader.integer() for _ in range(6))
    filters, bias = values[:-n_filters].reshape(n_filters, -1, size, size), values[-n_filters:]
    reader.seek_layer(b"affine_")
    scale, shift = reader.tensor().reshape(2, n_filters)
    filters = np.ascontiguousarray(filters.transpose(2, 3, 1, 0)) * scale
    return Convolution(filters, bias * scale + shift, stride, padding)


class _Reader:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._at = 0

    def seek_layer(self, name: bytes) -> None:
        match = _LAYER.search(self._content, self._at)
        if match is None or not match[0].endswith(name):
            raise ValueError(f"it lacks a layer {name.decode()}")
        self._at = match.end()

    def integer(self) -> int:
        control = self._content[self._at]
        start, self._at = self._at + 1, self._at + 1 + (control & 0x0F)
        value = int.from_bytes(self._content[start : self._at], "little")
        return -value if control & 0x80 else value

    def real(self) -> float:
        return math.ldexp(self.integer(), self.integer())

    def tensor(self) -> Float32:
        _version, *shape = (self.integer() for _ in range(5))
        values = np.frombuffer(self._content, "<f4", math.prod(shape), self._at)
        self._at += values.nbytes
        return values.astype(np.float32)
