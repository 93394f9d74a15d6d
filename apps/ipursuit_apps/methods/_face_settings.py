"""How faces are described to a method, and what else `ipursuit faces` may be asked."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

DEFAULT_DIMS = 500


class Features(StrEnum):
    """The features of cropped faces."""

    ROBUST = "robust"
    PIXELS = "pixels"


@dataclass(frozen=True)
class FaceSettings:
    features: Features = Features.ROBUST
    dims: int = DEFAULT_DIMS
    image_shape: tuple[int, int] | None = None


class FeatureChoice(StrEnum):
    AUTO = "auto"
    ROBUST = "robust"
    PIXELS = "pixels"
    NETWORK = "network"


@dataclass(frozen=True)
class FaceOptions:
    """The options of `ipursuit faces`, under their own names."""

    features: FeatureChoice
    labels: str | None
    label_pattern: str | None
    corrections: Path | None
    export: Path | None
    models: Path | None
    scheduler: str | None
    key: str | None
    dims: int
    subjects: int | None
    image_shape: tuple[int, int] | None

    def given_for_photos(self) -> list[str]:
        given = {"--models": self.models, "--scheduler": self.scheduler}
        return [option for option, value in given.items() if value]

    def given_for_crops(self) -> list[str]:
        given = {
            "--key": self.key,
            "--dims": self.dims != DEFAULT_DIMS,
            "--subjects": self.subjects,
            "--image-shape": self.image_shape,
        }
        return [option for option, value in given.items() if value]
