"""Images as rows."""

from typing import Any, Self

import numpy as np
from scipy.ndimage import gaussian_filter
from skimage.transform import resize_local_mean
from sklearn.base import BaseEstimator, TransformerMixin

from ipursuit._points import unit_rows
from ipursuit._typing import FloatArray


class PixelFeatures(TransformerMixin, BaseEstimator):
    """Resize images to 48 × 42 and vectorise them."""

    def __init__(self, image_shape: tuple[int, int] | None = None) -> None:
        self.image_shape = image_shape

    def fit(self, X: Any, y: object = None) -> Self:
        """Do nothing: each image is described on its own."""
        return self

    def transform(self, X: Any) -> FloatArray:
        """Return a row for each image."""
        images = np.reshape(X, (len(X), *(self.image_shape or np.shape(X)[1:])))
        small = np.stack(
            [resize_local_mean(image.astype(np.float32), (48, 42)) for image in images]
        )
        return unit_rows(self._describe(small).reshape(len(X), -1).astype(np.float32))

    def _describe(self, images: FloatArray) -> FloatArray:
        return images


class FaceFeatures(PixelFeatures):
    """Describe faces by the angles of their gradients."""

    def _describe(self, images: FloatArray) -> FloatArray:
        angles = np.arctan2(*np.gradient(gaussian_filter(images, (0, 0.75, 0.75)), axis=(1, 2)))
        return np.stack([np.cos(angles), np.sin(angles)], axis=1)
