"""Direction search subspace clustering of tracks."""

from ipursuit._typing import ClusterCount, FloatArray, IntArray, Seed
from ipursuit.motion._tracks import normalize_tracks


def dsc_motions(
    tracks: FloatArray, n_clusters: ClusterCount, penalty: str, random_state: Seed
) -> tuple[IntArray, FloatArray]:
    """Return the motion of each complete track, and the confidence in it."""
    from ipursuit._dsc import DSC

    rows = normalize_tracks(tracks).reshape(len(tracks), -1)
    model = DSC(n_clusters, penalty=penalty, affine=True, random_state=random_state).fit(rows)
    return model.labels_, model.confidence_
