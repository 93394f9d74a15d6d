"""Segment a video of any length: clip by clip, with motions linked by the tracks they share."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from ipursuit.motion.grouping._clip import MOST_MOTIONS, Segmentation, segment_clip
from ipursuit.motion.tracks._arrays import first_and_last, judgeable, sightings
from ipursuit.motion.tracks._windows import lifetime_on_screen
from ipursuit.progress import listening, report
from ipursuit.typing import BoolArray, FloatArray, IntArray

_LIFETIMES_PER_CLIP = 3
_MIN_CLIP_FRAMES = 20
_LONGEST_UNCUT = 1.5  # in clips
# A motion that the video is known to hold needs this much less evidence in a clip.
_EXPECTED = 4
# Two chains of groups are one motion if they share this much of the smaller one's tracks.
_SAME_MOTION = 0.5
_CHANCE_OVERLAP = 0.1


def segment_video(tracks: FloatArray, count: int | None, rng: np.random.Generator) -> Segmentation:
    """Segment tracks into `count` motions, or as many as the evidence supports."""
    clips = _clips(sightings(tracks))
    up_to_count = range(1, (count or MOST_MOTIONS) + 1)
    exact = range(count, count + 1) if count else up_to_count
    if len(clips) == 1:
        return segment_clip(tracks, exact, rng)
    # A clip need not show every motion, so it is forced to only if too few turn up in all.
    found = _segment_and_link(tracks, clips, up_to_count, count, rng)
    if count and found.labels.max() + 1 < count:
        found = _segment_and_link(tracks, clips, exact, count, rng)
    return found


def _clips(seen: BoolArray) -> list[slice]:
    """Part the frames wherever no track crosses, and cut long shots into overlapping clips."""
    first, last = first_and_last(seen)
    n_frames = seen.shape[1]
    starts, ends = (np.bincount(frame, minlength=n_frames) for frame in (first, last))
    shot_ends = np.flatnonzero(np.cumsum(starts - ends) == 0) + 1
    length = max(int(_LIFETIMES_PER_CLIP * lifetime_on_screen(seen)), _MIN_CLIP_FRAMES)
    clips = []
    for start, stop in pairwise([0, *shot_ends]):
        if stop - start <= _LONGEST_UNCUT * length:
            clips.append(slice(start, stop))
        else:
            n_halves = round(2 * (stop - start) / length)
            edges = np.linspace(start, stop, n_halves + 1).round().astype(int)
            clips.extend(map(slice, edges[:-2], edges[2:]))
    return clips


def _segment_and_link(
    tracks: FloatArray,
    clips: list[slice],
    counts: range,
    total: int | None,
    rng: np.random.Generator,
) -> Segmentation:
    votes, weights, clip_of_group = [], np.zeros(len(tracks)), []
    outlier_sums = np.zeros(len(tracks))
    for index, clip in enumerate(clips):
        report("Segmenting clips", index, len(clips))
        n_sightings = sightings(tracks[:, clip]).sum(axis=1)
        rows = np.flatnonzero(judgeable(tracks[:, clip]))
        if not rows.size:
            continue
        with listening(None):
            found = segment_clip(tracks[rows, clip], counts, rng, _EXPECTED if total else 0)
        outlier_sums[rows] += n_sightings[rows] * found.outlier_scores
        for group in range(found.labels.max() + 1):
            members = rows[found.labels == group]
            weights[members] += n_sightings[members]
            vote = n_sightings[members] * found.confidence[found.labels == group]
            votes.append(sparse.csr_array((vote, members, [0, len(members)]), (1, len(tracks))))
            clip_of_group.append(index)
    report("Segmenting clips", len(clips), len(clips))

    labels, confidence = np.full(len(tracks), -1), np.zeros(len(tracks))
    if votes:
        ballot = sparse.vstack(votes, format="csr")
        motions = _link(ballot > 0, np.array(clip_of_group), total)
        tally = (_indicator(motions) @ ballot).T.tocsr()[weights > 0]
        labels[weights > 0] = np.unique(tally.argmax(axis=1), return_inverse=True)[1]
        confidence[weights > 0] = tally.max(axis=1).toarray().ravel() / weights[weights > 0]
    return Segmentation(labels, confidence.clip(0, 1), outlier_sums / np.maximum(weights, 1), {})


def _link(members: sparse.csr_array, clip_of_group: IntArray, total: int | None) -> IntArray:
    """Give each group (a row of `members`) its motion, of which there are `total` at most."""
    motions = _chains(members.astype(np.intp), clip_of_group)
    while (count := motions.max() + 1) > (total or 1):
        groups = _indicator(motions)
        tracks = (groups @ members > 0).astype(np.intp)
        clips = groups @ _indicator(clip_of_group).T
        shared, meetings = (tracks @ tracks.T).toarray(), (clips @ clips.T).toarray()
        sizes = shared.diagonal()
        smaller, larger = np.minimum.outer(sizes, sizes), np.maximum.outer(sizes, sizes)
        overlap = np.triu(shared / smaller, 1)
        if total is None and overlap.max() < _SAME_MOTION:
            break
        # Failing shared tracks, join motions that are never seen together and alike in size.
        fitness = np.where(
            overlap > _CHANCE_OVERLAP, 2 + overlap, smaller / larger - (meetings > 0)
        )
        pairs = np.triu_indices(count, 1)
        kept, absorbed = np.transpose(pairs)[fitness[pairs].argmax()]
        motions = np.unique(np.where(motions == absorbed, kept, motions), return_inverse=True)[1]
    return motions


def _chains(members: sparse.csr_array, clip_of_group: IntArray) -> IntArray:
    """Join groups by their shared tracks, most first, but never two groups of one clip."""
    shared = sparse.triu(members @ members.T, 1, format="coo")
    sizes = members.sum(axis=1)
    chain = np.arange(len(sizes))
    for edge in np.argsort(-shared.data, kind="stable"):
        ends = [shared.row[edge], shared.col[edge]]
        first, second = chain == chain[ends, None]
        apart = np.isin(clip_of_group[first], clip_of_group[second]).any()
        if not apart and shared.data[edge] > _CHANCE_OVERLAP * sizes[ends].min():
            chain[second] = chain[ends[0]]
    return np.unique(chain, return_inverse=True)[1]


def _indicator(labels: IntArray) -> sparse.csr_array:
    """Return a matrix with a row per label, which has a 1 in the columns that carry it."""
    return sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))
