"""The paper's figures, for the data sets that it used."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ipursuit_apps import published
from ipursuit_datasets import ImageSet, TrackSet

_YALE_B_SIZE = (2414, 38)  # images, people
_HOPKINS_CATEGORIES = {"checkerboard", "traffic", "articulated"}


@dataclass(frozen=True)
class Quoted:
    """A published error in percent, for `n_clusters` subjects or motions."""

    method: str
    n_clusters: int
    mean: float
    median: float | None = None


def quoted_for_faces(faces: ImageSet) -> list[Quoted]:
    """Return the paper's figures if the faces are from Extended Yale B."""
    people = set() if faces.labels is None else set(faces.labels.tolist())
    named_so = all(person.startswith("yaleB") for person in people)
    if not named_so and (len(faces.items), len(people)) != _YALE_B_SIZE:
        return []
    return [
        Quoted(published.DISPLAY_NAMES[method], size, mean)
        for method, means in published.YALE_B.items()
        for size, mean in means.items()
    ]


def quoted_for_motion(sequences: Sequence[TrackSet]) -> list[Quoted]:
    """Return the paper's figures if the sequences are from Hopkins155."""
    if not all(sequence.category in _HOPKINS_CATEGORIES for sequence in sequences):
        return []
    return [
        Quoted(published.DISPLAY_NAMES[method], n_motions, *figures)
        for method, by_count in published.HOPKINS155.items()
        for n_motions, figures in by_count.items()
    ]


def quoted_scores(
    quoted: Iterable[Quoted], counts: Sequence[int]
) -> dict[str, dict[int | None, Quoted]]:
    """Arrange like `measured_scores` the figures that can be set beside runs with `counts`."""
    scores: dict[str, dict[int | None, Quoted]] = defaultdict(dict)
    for entry in quoted:
        if entry.n_clusters in counts:
            scores[entry.method][entry.n_clusters] = entry
    return dict(scores)
