"""What some decisions cost, by a dispatch in merit order that looks one period ahead.

It keeps every limit that it knows, and says by how much demand or reserve is then missed. An LP dispatches
the same decisions about 0.1% cheaper, and takes ten thousand times as long.
"""

from forebay.arrays import Floats, Ints

from ..compiled.machine_code import compiled_roughly
from .tables import (
    CEILING,
    CHANGEOVER,
    CURVE,
    DEMAND,
    END_ROW,
    ENDS_EXACTLY,
    FAR,
    FIRST_LEVEL,
    FIRST_ROW,
    HIGHEST,
    INFLOW,
    LEAST,
    LEAST_LAST_LEVEL,
    LEAST_MW,
    LOWEST,
    MAY_START,
    MAY_STOP,
    MIN_REST,
    MIN_RUN,
    MOST_MW,
    MOST_PUMP_STARTS,
    MOST_RESERVE,
    NO_LOAD,
    OFF,
    OFFER,
    PUMPING,
    RAMP_DOWN,
    RAMP_UP,
    RESERVE_DOWN,
    RESERVE_UP,
    SLOPE,
    STORED,
    STORED_PER_MW,
    TOP,
    TOP_MW,
    WATER_PER_MW,
    WORTH,
    Modes,
    Plants,
    Units,
)

_ROUNDING = 1e-6
# Of what a plant has generated: an LP can still use up so much water that is left over.
_SPARE_WATER = 0.02


@compiled_roughly
def switching_cost(units: Units, modes: Modes, row: int) -> float:
    """The cost of a unit's starts and stops, or FAR if it may not run so."""
    allowed, own, since, cost = units.allowed[row], modes[row], 0, 0.0
    for t in range(1, len(own)):
        if not allowed[t] & (1 << (own[t] + 1)):
            return FAR
        if own[t] == own[t - 1]:
            continue
        if own[t - 1] != OFF:
            if not allowed[t] & MAY_STOP or (since and t - since < units.facts[row, MIN_RUN]):
                return FAR
            cost, since = cost + units.switch_costs[row, 0], t
        if own[t] != OFF:
            if not allowed[t] & MAY_START or (since and t - since < units.facts[row, MIN_REST]):
                return FAR
            to_generate = units.start_costs[row, int(since > 0), t - since]
            cost, since = cost + (units.switch_costs[row, 1] if own[t] == PUMPING else to_generate), t
    return cost


@compiled_roughly
def limit_unit(running: Floats, edge_mw: Floats, on: Modes, unit: int, span: Ints, limits: Floats) -> int:
    """Follow a change in a thermal unit's modes, back along its ramp to a stop. Returns the first period."""
    last = len(on) - 1
    for t in range(min(span[1], last), 0, -1):
        top = ceiling = running[t, TOP, unit] * on[t]
        if t < last and on[t + 1]:
            ceiling = min(top, limits[t + 1, CEILING, unit] + running[t + 1, RAMP_DOWN, unit])
        elif t < last:
            top = ceiling = edge_mw[t, 1, unit] * on[t]
        if t < span[0] - 1 and ceiling == limits[t, CEILING, unit]:
            return t + 1
        limits[t, CEILING, unit], limits[t, TOP, unit] = ceiling, top
        limits[t, LEAST, unit] = running[t, LEAST, unit] * on[t]
        limits[t, NO_LOAD, unit] = running[t, NO_LOAD, unit] * on[t]
        limits[t, RAMP_UP, unit] = (running[t, RAMP_UP, unit] if on[t - 1] else edge_mw[t, 0, unit]) * on[t]
        limits[t, RAMP_DOWN, unit] = running[t, RAMP_DOWN, unit] if on[t - 1] and on[t] else FAR
    return 1


@compiled_roughly
def limit_plant(plants: Plants, modes: Modes, plant: int, first: int, end: int, limits: Floats) -> bool:
    """Follow a change in a plant's modes. Returns whether the plant may run so."""
    facts, from_end, periods = plants.facts[plant], plant - len(plants.facts) - 1, modes.shape[1] - 1
    supplier, pricing = limits.shape[2] + from_end, modes[len(modes) + from_end]
    is_legal, last_gen, last_pump = True, -1, -1
    for t in range(max(first - facts[CHANGEOVER], 1), min(end + facts[CHANGEOVER], periods) + 1):
        least, most, top, stored, more_stored, starts = 0.0, 0.0, 0.0, 0.0, 0.0, 0
        for row in range(facts[FIRST_ROW], facts[END_ROW]):
            if modes[row, t] == OFF:
                continue
            is_pump = modes[row, t] == PUMPING
            last_gen, last_pump = last_gen if is_pump else t, t if is_pump else last_pump
            machine = plants.machines[row, int(is_pump)]
            least, most, top = least + machine[LEAST_MW], most + machine[MOST_MW], top + machine[TOP_MW]
            stored -= machine[WATER_PER_MW] * machine[LEAST_MW]
            more_stored -= machine[WATER_PER_MW] * (machine[MOST_MW] - machine[LEAST_MW])
            starts += is_pump and modes[row, t - 1] != PUMPING
        is_legal &= min(last_gen, last_pump) < 0 or abs(last_gen - last_pump) > facts[CHANGEOVER]
        is_legal &= starts <= facts[MOST_PUMP_STARTS]
        own, per_mw = limits[t, :, supplier], more_stored / max(most - least, _ROUNDING)
        own[LEAST], own[CEILING], own[TOP] = least, most - least, top - least
        own[STORED], own[STORED_PER_MW], own[OFFER] = stored, per_mw, 2 * pricing[t] + (least < 0)
        own[NO_LOAD], own[SLOPE] = -plants.ends[plant, WORTH] * stored, -plants.ends[plant, WORTH] * per_mw
    return is_legal


@compiled_roughly
def dispatch(limits: Floats, needs: Floats, merit_order: Floats, t: int, margin: float, mw: Floats) -> None:
    """Fill `mw[t]` from the period before: each supplier's output, then the cost, and the MW missed.

    Output within a ramp of a unit's top adds nothing to what the next period can reach, and output beyond a
    ramp of its least raises what that period must take. So each of these two kinds has a budget, which a
    positive or a negative margin makes smaller.
    """
    now, following, before, output = limits[t], limits[t + 1], mw[t - 1], mw[t]
    suppliers, left, reach, missed = limits.shape[2], needs[t, DEMAND], 0.0, 0.0
    for j in range(suppliers):
        output[j] = max(before[j] - now[RAMP_DOWN, j], 0.0)
        missed += max(output[j] - min(now[CEILING, j], before[j] + now[RAMP_UP, j]), 0.0)
        reach += now[LEAST, j] + min(now[TOP, j], before[j] + now[RAMP_UP, j])
        left -= now[LEAST, j] + output[j]
    missed, wind = missed + max(needs[t, RESERVE_DOWN] - max(left, 0.0), 0.0), suppliers - 1
    # Wind that is curtailed takes up the others' room for reserve.
    needed = needs[t, DEMAND] + needs[t, RESERVE_UP] - reach + now[TOP, wind]
    output[wind] = max(min(needed, now[CEILING, wind], left), 0.0)
    left -= output[wind]

    lacking = needs[t + 1, DEMAND] + needs[t + 1, RESERVE_UP] + max(margin, 0.0)
    for_high = needs[t + 1, DEMAND] - needs[t + 1, RESERVE_DOWN] + min(margin, 0.0)
    under_top = near_least = 0.0
    for j in range(suppliers):
        top, up, down = following[TOP, j], following[RAMP_UP, j], following[RAMP_DOWN, j]
        most = min(now[CEILING, j], before[j] + now[RAMP_UP, j])
        lacking -= following[LEAST, j] + min(top, output[j] + up)
        for_high -= following[LEAST, j] + max(output[j] - down, 0.0)
        under_top += max(min(most, top - up) - output[j], 0.0)
        near_least += max(min(most, down) - output[j], 0.0)
    for_top = max(left - min(max(lacking, 0.0), under_top), 0.0)
    for_high = max(for_high, left - near_least, 0.0) if t + 2 < len(limits) else FAR
    for _ in range(2):
        for place in range(merit_order.shape[1]):
            if left <= 0:
                break
            j = int(merit_order[t, place, 0])
            at, to = output[j], min(merit_order[t, place, 1], now[CEILING, j], before[j] + now[RAMP_UP, j])
            if to > at and merit_order[t, place, 2] == now[OFFER, j]:
                near_top = max(following[TOP, j] - following[RAMP_UP, j], at)
                high = max(following[RAMP_DOWN, j], at)
                output[j] = to = min(to, at + left + _ROUNDING / 10, near_top + for_top, high + for_high)
                left -= to - at
                for_top, for_high = for_top - max(to - near_top, 0.0), for_high - max(to - high, 0.0)
        for_high = FAR

    cost, short = 0.0, needs[t, RESERVE_UP]
    for j in range(suppliers):
        cost += now[NO_LOAD, j] + (now[SLOPE, j] + now[CURVE, j] * output[j]) * output[j]
        short -= min(min(now[TOP, j], before[j] + now[RAMP_UP, j]) - output[j], now[MOST_RESERVE, j])
    missed += abs(left) + max(short, 0.0)
    output[suppliers], output[suppliers + 1] = cost, missed * (missed > _ROUNDING)


@compiled_roughly
def follow_water(
    plants: Plants, plant: int, limits: Floats, mw: Floats, spills: Floats
) -> tuple[float, float]:
    """The MWh by which a reservoir misses its limits if all its reserve is called, and those spilled."""
    supplier, reservoir = limits.shape[2] - 1 - len(plants.facts) + plant, plants.reservoirs[plant]
    level, under, over, drawn, spilled = plants.ends[plant, FIRST_LEVEL], 0.0, 0.0, 0.0, 0.0
    for t in range(1, len(mw)):
        stored, per_mw = limits[t, STORED, supplier], limits[t, STORED_PER_MW, supplier]
        level += reservoir[t, INFLOW]
        called = min(limits[t, CEILING, supplier], mw[t, supplier] + limits[t, MOST_RESERVE, supplier])
        under = max(under, reservoir[t, LOWEST] - level - stored - per_mw * called)
        stored += per_mw * mw[t, supplier]
        spills[t] = max(min(level + stored - reservoir[t, HIGHEST], reservoir[t, INFLOW]), 0.0)
        level, drawn, spilled = level + stored - spills[t], drawn - min(stored, 0.0), spilled + spills[t]
        over = max(over, level - reservoir[t, HIGHEST])
    spare = level - plants.ends[plant, LEAST_LAST_LEVEL]
    missed = (
        max(under, -spare) + over + plants.ends[plant, ENDS_EXACTLY] * max(spare - _SPARE_WATER * drawn, 0.0)
    )
    return missed * (missed > _ROUNDING), spilled
