"""Random changes to the decisions.

At short steps a pump is more than the fleet can ramp, so it can start only as a thermal unit does. Changes
therefore come a few at a time, at one period, and mostly where something already switches.
"""

import math

import numpy as np
from numpy.typing import NDArray

from forebay.arrays import Floats, Ints

from ..compiled.machine_code import compiled_roughly
from .tables import (
    END_OF_PLANT,
    FIRST_OF_PLANT,
    MIN_REST,
    MIN_RUN,
    OFF,
    WATER_PRICE_COUNT,
    Draft,
    Modes,
)

Seed = NDArray[np.uint64]

# How often a change is made where something is missed, and else where something switches.
_AT_A_MISS, _AT_A_SWITCH = 0.2, 0.7
# The kinds of change, by the share of draws up to each.
_SHIFT, _UNDO, _FLIP, _SWAP = 0.25, 0.4, 0.85, 0.92
_MOST_MARGIN = 60


@compiled_roughly
def random(seed: Seed) -> float:
    """Uniform in [0, 1), by Marsaglia's xorshift. Numba's own generator is shared by a whole thread."""
    bits = seed[0] ^ (seed[0] << np.uint64(13))
    bits ^= bits >> np.uint64(7)
    seed[0] = bits = bits ^ (bits << np.uint64(17))
    return float((bits >> np.uint64(11)) / 2.0**53)


@compiled_roughly
def _below(seed: Seed, count: int) -> int:
    return int(random(seed) * count)


@compiled_roughly
def _length(seed: Seed, mean: float) -> int:
    return 1 + int(-mean * math.log(1 - random(seed)))


@compiled_roughly
def _edge(own: Modes, t: int, way: int) -> int:
    """Where the spell that begins in `t` ends; or, going back, where the one that ends there began."""
    at = t - (way < 0)
    mode = own[at]
    while 0 < at < len(own) and own[at] == mode:
        at += way
    return at + (way < 0)


@compiled_roughly
def _put(draft: Draft, facts: Ints, row: int, one_end: int, other_end: int, mode: int) -> None:
    """The other units of a plant give way, if they run in the other direction."""
    modes, spans = draft.modes, draft.spans
    first, end = max(min(one_end, other_end), 1), min(max(one_end, other_end), modes.shape[1])
    for t in range(first, end):
        modes[row, t] = mode
    spans[row, 0], spans[row, 1] = min(spans[row, 0], first), max(spans[row, 1], end)
    if mode != OFF and row < len(facts):
        for other in range(facts[row, FIRST_OF_PLANT], facts[row, END_OF_PLANT]):
            for t in range(first, end):
                if modes[other, t] == -mode:
                    modes[other, t] = OFF
                    spans[other, 0], spans[other, 1] = min(spans[other, 0], t), max(spans[other, 1], t + 1)


@compiled_roughly
def _doubtful_unit(seed: Seed, doubt: Floats, t: int) -> int:
    """A thermal unit: of a few, the one with the least reduced cost."""
    unit = _below(seed, len(doubt))
    for _ in range(_below(seed, 2 + len(doubt) // 3)):
        other = _below(seed, len(doubt))
        unit = other if doubt[other, t] < doubt[unit, t] else unit
    return unit


@compiled_roughly
def propose(
    draft: Draft, facts: Ints, doubt: Floats, seed: Seed, periods: Ints, switches: Ints, misses: Ints
) -> None:
    """Change the draft from a period in this range. `switches` and `misses` hold pairs of row and period."""
    kept, rows, thermal, horizon = draft.kept, len(facts), len(doubt), draft.kept.shape[1]
    t, draw = periods[0] + _below(seed, periods[1] - periods[0]), random(seed)
    if len(misses) and draw < _AT_A_MISS:
        t = misses[_below(seed, len(misses)), 1] + (_below(seed, 3) - 1) * _below(seed, 2)
    elif len(switches) and draw < _AT_A_SWITCH:
        t = switches[_below(seed, len(switches)), 1]
    usual = min(horizon, 300) / 100
    shift, way = _length(seed, usual * (1 + 3 * _below(seed, 2))), 2 * _below(seed, 2) - 1
    shift, nearby = shift * (2 * _below(seed, 2) - 1), t
    for _ in range(_below(seed, 1 + len(switches) // 2)):
        other = switches[_below(seed, len(switches)), 1]
        nearby = other if other != t and (nearby == t or abs(other - t) < abs(nearby - t)) else nearby

    for part in range(1 + (random(seed) < 0.5) + (random(seed) < 0.2)):
        if part and len(switches) and random(seed) < 0.15:
            t = switches[_below(seed, len(switches)), 1]
        t, kind = min(max(t, 1), horizon - 1), random(seed)
        if kind < _UNDO:
            # What switches here does so at another time, or its spell is undone.
            share, shift = 1 - _below(seed, 5) // 3 / 2, nearby - t if random(seed) < 0.1 else shift
            for row in range(rows):
                own = kept[row]
                if own[t] != own[t - 1] and random(seed) < share:
                    to, end = t + shift if kind < _SHIFT else _edge(own, t, way), _edge(own, t, 1)
                    _put(draft, facts, row, t, to, own[t - (to > t)])
                    if kind < _SHIFT / 5 and end < horizon:
                        _put(draft, facts, row, end, end + shift, own[end - (shift > 0)])
            t += shift * (kind < _SHIFT) * _below(seed, 2)
        elif kind < _FLIP:
            # A unit takes another mode: to the end of its spell, to a switch nearby, or for a while.
            is_thermal, own_way = rows == thermal or random(seed) < 0.5, way if random(seed) < 0.6 else -way
            row = _doubtful_unit(seed, doubt, t) if is_thermal else thermal + _below(seed, rows - thermal)
            own_way = 1 if t == 1 else own_way
            was, to, draw = kept[row, t - (own_way < 0)], nearby, random(seed)
            mode = 1 - was if is_thermal else -was * (random(seed) < 0.2) if was else 2 * _below(seed, 2) - 1
            if draw < 0.35:
                to = _edge(kept[row], t, own_way)
            elif draw > 0.55 or (to - t) * own_way <= 0:
                more = _length(seed, 3 * usual) * (not is_thermal or random(seed) < 0.6)
                to = t + own_way * (facts[row, MIN_RUN if mode else MIN_REST] + more)
            _put(draft, facts, row, t, to, mode)
        elif kind < _SWAP and len(switches):
            # Two units of a kind trade places from a switch: for a spell, or to the end of the horizon.
            switch = switches[_below(seed, len(switches))]
            row, t, first = switch[0], switch[1], facts[switch[0], FIRST_OF_PLANT]
            other = first + _below(seed, facts[row, END_OF_PLANT] - first)
            other = _doubtful_unit(seed, doubt, t) if row < thermal else other
            to = _edge(kept[other if random(seed) < 0.25 else row], t, way)
            to = to if random(seed) < 0.7 else horizon if way > 0 else 1
            for at in range(min(t, to), max(t, to)):
                draft.modes[row, at], draft.modes[other, at] = kept[other, at], kept[row, at]
            for changed in (row, other):
                draft.spans[changed, 0] = min(draft.spans[changed, 0], t, to)
                draft.spans[changed, 1] = max(draft.spans[changed, 1], t, to)
        elif rows + 1 == len(kept) or random(seed) < 0.5:
            # The dispatch prepares for this period with another margin.
            margin = way * min(_length(seed, 3.0), _MOST_MARGIN) * (random(seed) < 0.6)
            _put(draft, facts, len(kept) - 1, t - abs(shift) - 1, t, margin)
        else:
            # A plant offers its power at another price.
            first = t - _below(seed, 4) if random(seed) < 0.5 else _below(seed, horizon)
            row, to = (
                rows + _below(seed, len(kept) - rows - 1),
                first + abs(shift) * (1 + 3 * _below(seed, 2)),
            )
            _put(draft, facts, row, first, to, _below(seed, WATER_PRICE_COUNT))
