"""Images as rows."""

import math
from abc import ABC, abstractmethod
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from ipursuit.core._points import unit_rows
from ipursuit.core._validation import densified, require_finite
from ipursuit.preprocessing import _textures
from ipursuit.progress import report
from ipursuit.typing import FloatArray

_BATCH = 32


class _ImageFeatures(TransformerMixin, BaseEstimator, ABC):
    """Resize images and describe each on its own, by a row of unit length."""

    _working_shape: ClassVar[tuple[int, int]]

    def __init__(self, image_shape: tuple[int, int] | None = None) -> None:
        self.image_shape = image_shape

    def fit(self, X: Any, y: object = None) -> Self:
        """Check the images. `n_features_in_` counts their pixels; `transform` takes any size."""
        self.n_features_in_ = _as_images(X, self.image_shape)[0].size
        return self

    def get_feature_names_out(self, input_features: object = None) -> NDArray[np.object_]:
        """Name the features by the class and a number. `input_features` is ignored."""
        count = self._describe(np.zeros((1, *self._working_shape), np.float32)).shape[1]
        return np.array([f"{type(self).__name__.lower()}{n}" for n in range(count)], dtype=object)

    def transform(self, X: Any) -> FloatArray:
        """Describe the images.

        Parameters
        ----------
        X : array-like of shape (n_images, height, width) or (n_images, height * width)
            Grey, upright images, on any scale of brightness.

        Returns
        -------
        ndarray of shape (n_images, n_features)
            float32 rows of unit length, or zero for an image with nothing to describe.
        """
        images = _as_images(X, self.image_shape)
        down, across = map(_resizer, images.shape[1:], self._working_shape)
        rows = []
        for start in range(0, len(images), _BATCH):
            batch = _near_one(images[start : start + _BATCH], start)
            rows.append(unit_rows(self._describe(down @ batch @ across.T)))
            report("Describing images", start + len(batch), len(images))
        return np.vstack(rows)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.three_d_array = True
        tags.transformer_tags.preserves_dtype = ["float32"]
        return tags

    @abstractmethod
    def _describe(self, images: FloatArray) -> FloatArray:
        """Return a row for each image of the working shape."""


class PixelFeatures(_ImageFeatures):
    """Resize images to 48 × 42 pixels and vectorise them, as the paper does.

    Parameters
    ----------
    image_shape : (height, width) or None, default=None
        Shape of images that come as rows, in row-major order. None takes them to be square.

    Examples
    --------
    >>> PixelFeatures().fit_transform(np.ones((5, 192, 168))).shape
    (5, 2016)
    """

    _working_shape = (48, 42)

    def _describe(self, images: FloatArray) -> FloatArray:
        return images.reshape(len(images), -1)


class FaceFeatures(_ImageFeatures):
    """Describe cropped, upright, roughly aligned faces so that lighting and expression fade.

    A face is resized to 64 × 56 pixels and its local contrast is evened out. Each cell of 4 × 4
    pixels is then described by its mix of six orientations at three scales, and the right half of
    the face is folded on to the left. Nothing is trained.

    Parameters
    ----------
    image_shape : (height, width) or None, default=None
        Shape of images that come as rows, in row-major order. None takes them to be square.

    Examples
    --------
    >>> images = np.random.default_rng(0).integers(256, size=(5, 112, 92))
    >>> FaceFeatures().fit_transform(images).shape
    (5, 2016)
    """

    _working_shape = _textures.SHAPE

    def _describe(self, images: FloatArray) -> FloatArray:
        # Standardised images have lost their black level; the darkest pixel stands in for it.
        black = np.minimum(images.min(axis=(1, 2), keepdims=True), 0)
        return _textures.face_textures(images - black)


def _as_images(X: Any, image_shape: tuple[int, int] | None) -> NDArray[Any]:
    """Return X as an array of shape (n_images, height, width), without copying an array."""
    try:
        images = np.asarray(densified(X))
    except ValueError as error:
        raise ValueError("The images in X must all have the same size.") from error
    if images.dtype.kind not in "biuf":
        raise ValueError(f"X must hold real numbers; got the type {images.dtype}.")
    if images.ndim not in (2, 3) or not images.size:
        raise ValueError(
            "X must hold grey images, as (n_images, height, width) or a row each; "
            f"got the shape {images.shape}."
        )
    n_pixels = images[0].size
    if image_shape is None:
        if images.ndim == 3:
            return images
        if (side := math.isqrt(n_pixels)) ** 2 != n_pixels:
            raise ValueError(f"Rows of {n_pixels} pixels are no square images. Give image_shape.")
        return images.reshape(-1, side, side)
    if np.shape(image_shape) != (2,) or not all(
        isinstance(length, Integral) and length > 0 for length in image_shape
    ):
        raise ValueError(f"image_shape must be a positive height and width; got {image_shape!r}.")
    if images.shape[1:] not in (tuple(image_shape), (math.prod(image_shape),)):
        raise ValueError(f"image_shape={image_shape} does not fit X of shape {images.shape}.")
    return images.reshape(-1, *image_shape)


def _near_one(images: NDArray[Any], first_row: int) -> FloatArray:
    """Return float32 images whose squares neither overflow nor vanish."""
    if images.dtype.kind == "f":
        require_finite(images.reshape(len(images), -1), first_row)
        largest = np.abs(images).max(axis=(1, 2), keepdims=True)
        images = images / np.where(largest > 0, largest, 1)
    return images.astype(np.float32)


def _resizer(length: int, new_length: int) -> FloatArray:
    """Return Pillow's antialiased bilinear resizing along one axis, as a matrix."""
    identity = Image.fromarray(np.eye(length, dtype=np.float32))
    return np.asarray(identity.resize((length, new_length), Image.Resampling.BILINEAR))
