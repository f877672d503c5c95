"""Cut a recording into cycles, with or without a cycle counter."""

import itertools
from dataclasses import dataclass

import numpy as np

from fatlab.errors import InputError
from fatlab.reduce.reversals import Indices, strain_reversals, turning_points
from fatlab.units import Array

_FEWEST_POINTS = 6


@dataclass(frozen=True)
class Piece:
    """The rows of one cycle. An open piece gives peaks but no loop."""

    cycle: int
    start: int
    stop: int
    closed: bool

    @property
    def rows(self) -> slice:
        return slice(self.start, self.stop)


def is_closed(strain: Array, stress: Array) -> bool:
    """Whether the path ends where it began, within a sample's step or a serration."""
    if strain.size < _FEWEST_POINTS or np.ptp(strain) == 0 or np.ptp(stress) == 0:
        return False
    gap = abs(strain[-1] - strain[0]) / np.ptp(strain)
    step = np.median(np.abs(np.diff(strain))) / np.ptp(strain)
    at_tip = min(strain.max() - strain[0], strain[0] - strain.min()) < 0.02 * np.ptp(strain)
    if at_tip and gap < 0.02:  # stress may have relaxed there, which adds no area
        return True
    allowed = max(0.35 * np.ptp(stress), 0 if step < 0.05 else np.abs(np.diff(stress)).max())
    return bool(gap <= max(0.15, min(1.5 * step, 0.35)) and abs(stress[-1] - stress[0]) <= allowed)


def by_counter(counter: Array, strain: Array, stress: Array) -> list[Piece]:
    """One piece for each run of the counter. A loop that straddles two runs is joined."""
    edges = [0, *(np.flatnonzero(np.diff(counter)) + 1), counter.size]
    runs = [_piece(int(counter[a]), a, b, strain, stress) for a, b in itertools.pairwise(edges)]
    pieces: list[Piece] = []
    joined = []
    for run in runs:
        last = pieces[-1] if pieces else None
        if last and not last.closed and not run.closed and run.cycle == last.cycle + 1:
            both = slice(last.start, run.stop)
            if is_closed(strain[both], stress[both]) and _is_one_cycle(strain[both]):
                pieces[-1] = Piece(last.cycle, last.start, run.stop, True)
                joined.append(last.cycle)
                continue
        pieces.append(run)
    if (len(joined) >= 3 and np.median(np.diff(joined)) == 2) or _alternates(runs, strain):
        raise InputError(
            "The cycle counter steps twice in each loop, so it counts half cycles.",
            "Export whole cycles, or remove the column and fatlab will count them.",
        )
    return _whole(pieces, strain)


def by_reversals(strain: Array, stress: Array) -> list[Piece]:
    """One piece from each strain peak to the next, counted from 1."""
    turns = strain_reversals(strain, stress)
    if turns.size < 3:
        return _as_one_loop(strain, stress)
    starts_high = strain[turns[0]] > strain[turns[1]]
    at_tip = abs(strain[turns[0]] - strain[turns[2]]) < 0.1 * abs(
        strain[turns[2]] - strain[turns[1]]
    )
    # Cut at the kind of tip that the record reaches first.
    first = 0 if at_tip else 1
    sign = 1 if starts_high == at_tip else -1
    tips = [_arrival(sign * strain, turns, k) for k in range(first, turns.size, 2)]
    pieces = [
        _piece(n, a, b + 1, strain, stress, between_tips=b != strain.size - 1 and n < len(tips) - 1)
        for n, (a, b) in enumerate(itertools.pairwise([*tips, strain.size - 1]), start=1)
    ]
    if any(piece.closed for piece in pieces):
        return _whole(pieces, strain)
    return _as_one_loop(strain, stress)


def has_gaps(pieces: list[Piece], time: Array) -> bool:
    """Whether the clock jumps by more than a cycle, so that some cycles were not stored."""
    steps = [np.diff(time[piece.rows]) for piece in pieces if piece.stop - piece.start > 2]
    if not steps:
        return False
    longest = np.array([step.max() for step in steps])
    period = np.median(np.array([step.sum() for step in steps]) - longest)
    return bool(period > 0 and longest.max() > 0.9 * period)


def continued(counter: Array) -> tuple[Array, int]:
    """The counter with each restart carried on from the cycle before it, and their number."""
    falls = np.flatnonzero(np.diff(counter) < 0) + 1
    restarts = [i for i in falls if counter[i] <= max(counter[0], 1)]
    total = counter.copy()
    for i in restarts:
        total[i:] += counter[i - 1] + (counter[i] == 0)
    return total, len(restarts)


def _arrival(signal: Array, turns: Indices, k: int) -> int:
    """Where the signal arrives at its k-th turning point: the start of a hold there."""
    if k == 0:
        return 0
    branch = signal[turns[k - 1] : turns[k] + 1]
    return int(turns[k - 1] + np.argmax(branch >= branch[-1] - 0.002 * np.ptp(branch)))


def _as_one_loop(strain: Array, stress: Array) -> list[Piece]:
    whole = is_closed(strain, stress) and _is_one_cycle(strain)
    return [Piece(1, 0, strain.size, True)] if whole else []


def _is_one_cycle(strain: Array) -> bool:
    turns = turning_points(strain, 0.3 * np.ptp(strain))
    return bool(np.abs(np.diff(strain[turns])).sum() < 2.4 * np.ptp(strain))


def _piece(
    cycle: int, start: int, stop: int, strain: Array, stress: Array, between_tips: bool = False
) -> Piece:
    """The rows as they are if they make one loop, else the last whole loop within them."""
    rows = slice(start, stop)
    if is_closed(strain[rows], stress[rows]) and (between_tips or _is_one_cycle(strain[rows])):
        return Piece(cycle, start, stop, True)
    if not between_tips:
        turns = start + turning_points(strain[rows], 0.5 * np.ptp(strain[rows]))
        for a, b in zip(turns[-3::-1], turns[::-1], strict=False):
            tips_agree = abs(strain[a] - strain[b]) < 0.05 * np.ptp(strain[rows])
            if tips_agree and is_closed(strain[a : b + 1], stress[a : b + 1]):
                return Piece(cycle, int(a), int(b) + 1, True)
    return Piece(cycle, start, stop, False)


def _alternates(runs: list[Piece], strain: Array) -> bool:
    """Whether consecutive runs lie in turn above and below, as half cycles do."""
    shifts = [
        abs(strain[a.rows].mean() - strain[b.rows].mean()) / np.ptp(strain[a.start : b.stop])
        for a, b in itertools.pairwise(runs[:50])
        if b.cycle == a.cycle + 1 and a.closed and b.closed
    ]
    return len(shifts) >= 3 and bool(np.median(shifts) > 0.4)


def _whole(pieces: list[Piece], strain: Array) -> list[Piece]:
    """Leave out idle rows, and open pieces that do not reach both tips."""
    spans = np.array([np.ptp(strain[piece.rows]) for piece in pieces])
    usual = np.median(spans)
    closed = [i for i, piece in enumerate(pieces) if piece.closed and spans[i] > 0.05 * usual]
    if not closed:
        return []
    nearby = np.interp(np.arange(spans.size), closed, spans[closed])
    return [
        piece for piece, span, near in zip(pieces, spans, nearby, strict=True) if span >= 0.9 * near
    ]
