"""The paper's protocol for motion: segment each sequence, given its number of motions."""

import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import FloatArray
from ipursuit_apps.benchmark._journal import Outcome
from ipursuit_apps.benchmark._scoring import score_shuffled
from ipursuit_apps.methods._choices import Method
from ipursuit_apps.methods._tracks import cluster_tracks


def score_sequence(tracks: FloatArray, truth: NDArray[np.str_], method: str, seed: int) -> Outcome:
    """Segment one sequence. A track that is too short to judge counts as misplaced."""
    return score_shuffled(
        lambda shuffled, count: cluster_tracks(shuffled, Method(method), count, seed),
        tracks,
        truth,
        seed,
    )
