"""How well a clustering agrees with the truth."""

from dataclasses import dataclass

import numpy as np

from ipursuit.metrics import bcubed_f, misplaced, pairwise_f
from ipursuit_apps.results._labels import LabelTable


@dataclass(frozen=True)
class Scores:
    """The scores over the `n_scored` items that have a true label.

    The `n_left_out` of them that have cluster -1 are among the `n_misplaced`.
    """

    n_scored: int
    n_misplaced: int
    n_left_out: int
    pairwise_f: float
    bcubed_f: float

    @property
    def error_percent(self) -> float:
        return 100 * (self.n_misplaced / self.n_scored)


def score(table: LabelTable) -> Scores | None:
    """Score the table, or return None if no item has a true label."""
    if table.truth is None or not (labelled := table.truth != "").any():
        return None
    groups = np.unique(table.truth[labelled], return_inverse=True)[1]
    clusters = table.clusters[labelled]
    return Scores(
        len(groups),
        int(misplaced(groups, clusters).sum()),
        int((clusters < 0).sum()),
        pairwise_f(groups, clusters),
        bcubed_f(groups, clusters),
    )
