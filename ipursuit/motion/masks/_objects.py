"""Join pieces into objects, drop those that never really move, and number the rest."""

from collections import defaultdict
from collections.abc import KeysView, Mapping
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from ipursuit.motion.masks._pieces import Glimpse, Piece
from ipursuit.typing import FloatArray

MOST_NUMBERS = 255

# Pieces that are close for this share of their common frames are parts of one body.
_INSEPARABLE = 0.8
# An object may be out of sight for this many frames, and come back with its number.
_LONGEST_ABSENCE = 60
# The frames over which its last velocity is measured.
_RECENT = 8
# What may change meanwhile: its place (in roots of its area), its colour, and its area (a factor).
_SHIFT, _TINT, _GROWTH = 2.0, 20.0, 6.0
# An object must show this much proof of motion, out of 1, in this many of its frames.
_PROOF, _PROVING_FRAMES = 0.25, 5


@dataclass
class Body:
    """Pieces that are taken for one object, and their joint glimpse in each frame."""

    shot: int
    pieces: set[int]
    glimpses: dict[int, Glimpse]

    @property
    def times(self) -> KeysView[int]:
        return self.glimpses.keys()

    @property
    def pixels(self) -> int:
        return sum(glimpse.area for glimpse in self.glimpses.values())

    def absorb(self, other: "Body") -> None:
        self.pieces |= other.pieces
        for time, glimpse in other.glimpses.items():
            own = self.glimpses.get(time)
            self.glimpses[time] = own.joined(glimpse) if own else glimpse

    def look(self, times: range) -> tuple[float, FloatArray]:
        """Return its mean area and colour then. Its first or last frame may show only a sliver."""
        seen = [self.glimpses[time] for time in times if time in self.glimpses]
        areas = [glimpse.area for glimpse in seen]
        return fmean(areas), np.average([x.colour for x in seen], axis=0, weights=areas)


def number_objects(
    pieces: Mapping[int, Piece],
    close: Mapping[tuple[int, int], int],
    n_frames: int,
    most: int | None,
) -> tuple[dict[int, int], int]:
    """Return the object of each piece that has one, and how many objects there are.

    Objects are numbered from 1 as they appear. Of more than `most`, the smaller join the larger.
    """
    bodies = _join_returns(_join_parts(pieces, close))
    moving = [body for body in bodies if _is_proven(body, min(_PROVING_FRAMES, n_frames // 2))]
    if most is not None:
        moving = _reduce(moving, most)
    moving.sort(key=lambda body: (min(body.times), -body.pixels))
    numbers = {
        piece: place % MOST_NUMBERS + 1
        for place, body in enumerate(moving)
        for piece in body.pieces
    }
    return numbers, len(moving)


def _join_parts(pieces: Mapping[int, Piece], close: Mapping[tuple[int, int], int]) -> list[Body]:
    """Join the pieces that hardly ever part, as a limb and its trunk, longest together first."""
    times = {number: piece.glimpses.keys() for number, piece in pieces.items()}
    owner = {n: Body(piece.shot, {n}, dict(piece.glimpses)) for n, piece in pieces.items()}
    contacts: dict[int, dict[int, int]] = defaultdict(dict)
    for (first, second), count in close.items():
        contacts[first][second] = contacts[second][first] = count
    for first, second in sorted(close, key=lambda pair: -close[pair]):
        smaller, larger = sorted([owner[first], owner[second]], key=lambda body: len(body.times))
        if smaller is larger:
            continue
        # A frame counts once, however many pieces of the two are close in it.
        counts = [
            (count, times[piece] & times[other])
            for piece in smaller.pieces
            for other, count in contacts[piece].items()
            if other in larger.pieces
        ]
        shares: dict[int, float] = defaultdict(float)
        for count, common in counts:
            for time in common:
                shares[time] = max(shares[time], count / len(common))
        if sum(shares.values()) >= _INSEPARABLE * len(smaller.times & larger.times):
            larger.absorb(smaller)
            owner |= dict.fromkeys(smaller.pieces, larger)
    return list({id(body): body for body in owner.values()}.values())


def _join_returns(bodies: list[Body]) -> list[Body]:
    """Join each body that appears to the likeliest one that vanishes at about that time."""
    joined: list[Body] = []
    waiting: list[tuple[Body, int]] = []
    for body in sorted(bodies, key=lambda body: min(body.times)):
        start, end = min(body.times), max(body.times)
        waiting = [x for x in waiting if start - x[1] <= _LONGEST_ABSENCE]
        costs = [
            _cost_of_return(gone, then, body, start) if then < end else np.inf
            for gone, then in waiting
        ]
        if costs and min(costs) < 1:
            earlier = waiting.pop(int(np.argmin(costs)))[0]
            earlier.absorb(body)
            waiting.append((earlier, end))
        else:
            joined.append(body)
            waiting.append((body, end))
    return joined


def _cost_of_return(gone: Body, then: int, come: Body, now: int) -> float:
    """Return under 1 if `come`, first seen `now`, carries on from `gone`, last seen `then`."""
    if gone.shot != come.shot:
        return np.inf
    last = gone.glimpses[then]
    if now > then:
        # It comes back where it rested, or on the way that it was heading.
        before = min(time for time in range(then - _RECENT, then + 1) if time in gone.times)
        way = (last.centre - gone.glimpses[before].centre) * (now - then) / max(1, then - before)
        shift = come.glimpses[now].centre - last.centre
        gaps = [shift - way * np.clip(shift @ way / (way @ way + 1e-9), 0, 1)]
    elif last.at_edge:
        return np.inf
    else:
        # Behind a tree, the front comes out before the back has gone in, and the two stay near.
        gaps = [gone.glimpses[x].centre - come.glimpses[x].centre for x in gone.times & come.times]
    old_size, old_colour = gone.look(range(then - _LONGEST_ABSENCE, then + 1))
    new_size, new_colour = come.look(range(now, now + _LONGEST_ABSENCE))
    sizes = old_size, new_size
    gap = max((float(np.linalg.norm(gap)) for gap in gaps), default=np.inf)
    return float(
        max(
            gap / (_SHIFT * max(sizes) ** 0.5),
            np.linalg.norm(old_colour - new_colour) / _TINT,
            np.log(max(sizes) / min(sizes)) / np.log(_GROWTH),
        )
    )


def _is_proven(body: Body, n_needed: int) -> bool:
    return sum(x.proof >= _PROOF for x in body.glimpses.values()) >= max(1, n_needed)


def _reduce(bodies: list[Body], most: int) -> list[Body]:
    """Keep the largest bodies. Each other one joins that with which it shares the fewest frames."""
    bodies = sorted(bodies, key=lambda body: -body.pixels)
    kept = bodies[:most]
    for body in bodies[most:] if kept else ():
        min(kept, key=lambda other: len(other.times & body.times)).absorb(body)
    return kept
