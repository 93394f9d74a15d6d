"""Segment a video of any length: clip by clip, with motions linked by the tracks they share."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from ipursuit.graph._groups import membership
from ipursuit.motion.grouping._clip import Segmentation, segment_clip
from ipursuit.motion.grouping._merging import merge_groups
from ipursuit.motion.tracks._arrays import first_and_last, judgeable, sightings
from ipursuit.motion.tracks._windows import lifetime_on_screen
from ipursuit.progress import listening, report
from ipursuit.typing import BoolArray, FloatArray, IntArray

_LIFETIMES_PER_CLIP = 3
_MIN_CLIP_FRAMES = 20
_LONGEST_UNCUT = 1.5  # in clips
# When the number of motions is given, each earns this much in a clip, in the units of the score.
_EXPECTED_BONUS = 1
# Shares of the smaller group's tracks. Two groups of one clip are joined above the first, and an
# overlap below the second is put down to misplaced tracks.
_SAME_MOTION = 0.5
_CHANCE_OVERLAP = 0.1


def segment_video(tracks: FloatArray, count: int | None, rng: np.random.Generator) -> Segmentation:
    """Segment tracks into `count` motions, or as many as the evidence supports."""
    clips = _clips(sightings(tracks))
    up_to_count = range(1, (count or len(tracks)) + 1)
    exact = range(count, count + 1) if count else up_to_count
    if len(clips) == 1:
        return segment_clip(tracks, exact, rng)
    # A clip may show only some motions. Demand all in each clip only if this finds too few.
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
            found = segment_clip(tracks[rows, clip], counts, rng, _EXPECTED_BONUS if total else 0)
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
        motions = _link((ballot > 0).astype(np.intp), np.array(clip_of_group), total)
        tally = (ballot.T @ membership(motions)).tocsr()[weights > 0]
        labels[weights > 0] = np.unique(tally.argmax(axis=1), return_inverse=True)[1]
        confidence[weights > 0] = tally.max(axis=1).toarray().ravel() / weights[weights > 0]
    return Segmentation(labels, confidence.clip(0, 1), outlier_sums / np.maximum(weights, 1), {})


def _link(members: sparse.csr_array, clip_of_group: IntArray, total: int | None) -> IntArray:
    """Give each group (a row of `members`) its motion, of which there are `total` at most."""
    shared, sizes = (members @ members.T).toarray(), members.sum(axis=1)
    handovers = shared * (shared > _CHANCE_OVERLAP * np.minimum.outer(sizes, sizes))

    def ties(motions: IntArray) -> FloatArray:
        groups = membership(motions).T
        tracks, clips = (groups @ members > 0).astype(np.intp), groups @ membership(clip_of_group)
        common, coexist = (tracks @ tracks.T).toarray(), (clips @ clips.T).toarray() > 0
        counts = common.diagonal()
        smaller = np.minimum.outer(counts, counts)
        overlap, likeness = common / smaller, smaller / np.maximum.outer(counts, counts)
        handed_over = np.zeros(common.shape)
        np.maximum.at(handed_over, np.ix_(motions, motions), handovers)
        too_many = total is not None and len(common) > total
        # First follow motions from clip to clip, then mend those that some clip has split. If there
        # are still too many, pair those that are alike in size, and best never seen together.
        follows = (handed_over > 0) & ~coexist
        split = overlap > (_CHANCE_OVERLAP if too_many else 1 if total else _SAME_MOTION)
        last_resort = likeness - coexist if too_many else -np.inf
        table = np.select([follows, split], [3 + handed_over, 2 + overlap], last_resort)
        np.fill_diagonal(table, -np.inf)
        return table

    return merge_groups(np.arange(len(sizes)), ties)
