"""Join pieces into objects, drop those that never really move, and number the rest."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ipursuit.motion.masks._pieces import Glimpse, Piece

MOST_NUMBERS = 255

# Pieces that are close for this share of their common frames are parts of one body.
_INSEPARABLE = 0.8
# An object may be out of sight for this many frames, and come back with its number.
_LONGEST_ABSENCE = 60
# What may change meanwhile: its place (in roots of its area), its colour, and its area (a factor).
_SHIFT, _TINT, _GROWTH = 2.0, 20.0, 6.0
# An object must show this much proof of motion, out of 1, in this many of its frames.
_PROOF, _PROVING_FRAMES = 0.25, 5


@dataclass
class Body:
    """Pieces that are taken for one object, and the frames in which any of them shows."""

    pieces: dict[int, Piece] = field(default_factory=dict)
    times: set[int] = field(default_factory=set)

    @property
    def pixels(self) -> int:
        return sum(piece.pixels for piece in self.pieces.values())

    def absorb(self, other: "Body") -> None:
        self.pieces |= other.pieces
        self.times |= other.times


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
    times = {n: set(range(piece.first.time, piece.last.time + 1)) for n, piece in pieces.items()}
    owner = {number: Body({number: piece}, set(times[number])) for number, piece in pieces.items()}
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
    """Join each body that appears to the likeliest one that vanished shortly before."""
    joined: list[Body] = []
    waiting: list[tuple[Body, Piece]] = []
    for body in sorted(bodies, key=lambda body: min(body.times)):
        first = min(body.pieces.values(), key=lambda piece: (piece.first.time, -piece.pixels))
        last = max(body.pieces.values(), key=lambda piece: (piece.last.time, piece.pixels))
        waiting = [x for x in waiting if first.first.time - x[1].last.time <= _LONGEST_ABSENCE]
        costs = [_cost_of_return(gone, first) for _, gone in waiting]
        if costs and min(costs) < 1:
            earlier = waiting.pop(int(np.argmin(costs)))[0]
            earlier.absorb(body)
            waiting.append((earlier, last))
        else:
            joined.append(body)
            waiting.append((body, last))
    return joined


def _cost_of_return(gone: Piece, come: Piece) -> float:
    """Return under 1 if `come` looks like `gone`, and is where that rested or was heading."""
    then, now = gone.last, come.first
    if gone.shot != come.shot or now.time <= then.time:
        return np.inf
    # What slips out of sight, or into it, shows only a sliver, so take the mean area.
    sizes = [piece.pixels / len(piece.proofs) for piece in (gone, come)]
    way = _velocity(gone.recent[0], then) * (now.time - then.time)
    shift = now.centre - then.centre
    along = np.clip(shift @ way / (way @ way + 1e-9), 0, 1)
    return max(
        float(np.linalg.norm(shift - along * way)) / (_SHIFT * max(sizes) ** 0.5),
        float(np.linalg.norm(now.colour - gone.recent[0].colour)) / _TINT,
        np.log(max(sizes) / min(sizes)) / np.log(_GROWTH),
    )


def _velocity(earlier: Glimpse, later: Glimpse) -> np.ndarray:
    return (later.centre - earlier.centre) / max(1, later.time - earlier.time)


def _is_proven(body: Body, n_needed: int) -> bool:
    times = {
        piece.first.time + age
        for piece in body.pieces.values()
        for age, proof in enumerate(piece.proofs)
        if proof >= _PROOF
    }
    return len(times) >= max(1, n_needed)


def _reduce(bodies: list[Body], most: int) -> list[Body]:
    """Keep the largest bodies. Each other one joins that with which it shares the fewest frames."""
    bodies = sorted(bodies, key=lambda body: -body.pixels)
    kept = bodies[:most]
    for body in bodies[most:] if kept else ():
        min(kept, key=lambda other: len(other.times & body.times)).absorb(body)
    return kept
