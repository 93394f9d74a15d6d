"""The paper's protocol for motion: segment each sequence, given its number of motions."""

import numpy as np
from numpy.typing import NDArray

from ipursuit.typing import FloatArray
from ipursuit_apps._benchmark.journal import Outcome
from ipursuit_apps._benchmark.scoring import score_shuffled
from ipursuit_apps._choices import Method
from ipursuit_apps._methods import cluster_tracks


def score_sequence(
    tracks: FloatArray, truth: NDArray[np.str_], method: Method, seed: int
) -> Outcome:
    """Segment one sequence. A track that is too short to judge counts as misplaced."""
    return score_shuffled(
        lambda shuffled, count: cluster_tracks(shuffled, method, count, seed), tracks, truth, seed
    )
