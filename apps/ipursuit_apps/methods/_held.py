"""What a method's answer on faces must obey."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ipursuit.typing import IntArray


@dataclass(frozen=True)
class Held:
    """What the user has fixed about the faces of a run.

    `people` has each face's cluster in the file, or -1 where the method may choose. `names` names
    those clusters. `excluded` says by face why it is to get -1. `missing` names the photos of the
    corrected faces that the run does not have, and `changed` those that were found by their path
    although their content is new.
    """

    people: IntArray
    names: Mapping[int, str]
    excluded: Mapping[int, str]
    missing: Sequence[str] = ()
    changed: Sequence[str] = ()

    @classmethod
    def nothing(cls, n_faces: int) -> "Held":
        return cls(np.full(n_faces, -1), {}, {})

    def names_for(self, labels: IntArray) -> list[str]:
        """Return a name for each face: that of the person whom its cluster holds, or ""."""
        known = self.people >= 0
        person_of = dict(zip(labels[known].tolist(), self.people[known].tolist(), strict=True))
        return [self.names.get(person_of.get(label, -1), "") for label in labels.tolist()]
