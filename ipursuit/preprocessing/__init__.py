"""Turn images into rows that lie near subspaces."""

from ipursuit.preprocessing._images import FaceFeatures, PixelFeatures
from ipursuit.preprocessing._projection import Projection

__all__ = ["FaceFeatures", "PixelFeatures", "Projection"]
