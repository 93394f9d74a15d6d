"""dlib's face recognition ResNet, run in batches on NumPy's BLAS.

dlib's wheels have no BLAS, and take ten times as long for the same numbers. Arrays here have the
shape (faces, height, width, channels), so that a convolution is one matrix product.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ipursuit.faces._weights import Convolution, Float32, Weights

CHIP_SIDE = 150
# The early layers have large images and few weights, and are quickest on one face, which stays in
# the processor's cache. The late layers have many weights, which a batch reads only once.
_N_EARLY_CONVOLUTIONS = 15


def run_network(chips: NDArray[np.uint8], weights: Weights) -> Float32:
    """Map aligned faces of shape (n_faces, 150, 150, 3) to rows of 128 values."""
    first, *early = weights.convolutions[:_N_EARLY_CONVOLUTIONS]
    halfway = []
    for chip in chips:
        images = _convolve((chip[np.newaxis] - weights.mean_color) / 256, first)
        halfway.append(_residual_blocks(np.maximum(_max_pool(images), 0), early))
    images = _residual_blocks(np.concatenate(halfway), weights.convolutions[_N_EARLY_CONVOLUTIONS:])
    return images.mean(axis=(1, 2)) @ weights.projection


def _residual_blocks(images: Float32, convolutions: list[Convolution]) -> Float32:
    for first, second in zip(convolutions[::2], convolutions[1::2], strict=True):
        inner = _convolve(images, first)
        change = _convolve(np.maximum(inner, 0, out=inner), second)
        images = change + images if first.stride == 1 else _padded_sum(change, _halve(images))
        np.maximum(images, 0, out=images)
    return images


def _convolve(images: Float32, layer: Convolution) -> Float32:
    size, _, n_channels, n_filters = layer.filters.shape
    if margin := layer.padding:
        count, height, width, _ = images.shape
        padded = np.zeros((count, height + 2 * margin, width + 2 * margin, n_channels), np.float32)
        padded[:, margin:-margin, margin:-margin] = images
        images = padded
    windows = sliding_window_view(images, (size, size, n_channels), axis=(1, 2, 3))
    windows = windows[:, :: layer.stride, :: layer.stride]
    filters = layer.filters.reshape(-1, n_filters)
    result = windows.reshape(-1, len(filters)) @ filters
    result += layer.bias
    return result.reshape(*windows.shape[:3], n_filters)


def _max_pool(images: Float32) -> Float32:
    """Take the maximum of 3 × 3 pixels, at every second pixel."""
    rows = np.maximum(np.maximum(images[:, :-2:2], images[:, 1:-1:2]), images[:, 2::2])
    return np.maximum(np.maximum(rows[:, :, :-2:2], rows[:, :, 1:-1:2]), rows[:, :, 2::2])


def _halve(images: Float32) -> Float32:
    rows = images[:, :-1:2] + images[:, 1::2]
    return np.float32(0.25) * (rows[:, :, :-1:2] + rows[:, :, 1::2])


def _padded_sum(first: Float32, second: Float32) -> Float32:
    """Add arrays of different shapes as dlib does: each is filled up with zeros."""
    total = np.zeros(np.maximum(first.shape, second.shape), np.float32)
    for part in (first, second):
        total[tuple(map(slice, part.shape))] += part
    return total
