"""How faces are described to a method."""

from dataclasses import dataclass
from enum import StrEnum

DEFAULT_DIMS = 500


class Features(StrEnum):
    ROBUST = "robust"
    PIXELS = "pixels"


@dataclass(frozen=True)
class FaceSettings:
    features: Features = Features.ROBUST
    dims: int = DEFAULT_DIMS
    image_shape: tuple[int, int] | None = None
