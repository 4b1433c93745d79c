"""From a plant's totals back to its units: who runs, at what power, and with what reserve."""

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.engine.model.units import tidy

from .plant import DIRECTIONS, Plant, Side, firsts, members, totals
from .rows import Machines
from .runs import busy_counts
from .steadiest import TOLERANCE_MW, Duty, steadiest_counts


def recover(machines: Machines, x: Floats, threads: int) -> Flags:
    """By direction, unit and period: who runs."""
    plant, band, classes = machines.plant, machines.head.band(x), machines.plant.classes
    counts = np.array(
        [np.sum([bank.units.by_class(x) for bank in banks], axis=0) for banks in machines.banks.values()]
    )
    sides, room = list(plant.sides.values()), None
    for index, side in enumerate([] if plant.modes_are_named else sides):
        if plant.ties_directions:
            others = busy_counts(plant, sides[1 - index], classes, counts[1 - index])
            room = totals(~plant.resting, classes) - others - _standing_by(machines, x, band)
        mw, held = _by_group(machines, side, x)
        duty = Duty(band, mw, held[plant.is_up].sum(axis=0), held[~plant.is_up].sum(axis=0), room)
        counts[index] = steadiest_counts(plant, side, duty, counts[index], threads)
    return assign_units(plant, counts.astype(int))


def _by_group(machines: Machines, side: Side, x: Floats) -> tuple[Floats, Floats]:
    """Power, and the running units' reserve by product; each by group and period."""
    banks, into = machines.banks[side.direction], members(machines.plant.groups, machines.blocks)
    mw = np.sum([bank.units.mw.value(x) for bank in banks], axis=0)
    return into @ mw, into @ np.sum([bank.awards.value(x) for bank in banks], axis=0)


def _standby_by_class(machines: Machines, x: Floats) -> Floats:
    """By product, class and period."""
    held = np.sum([awards.value(x) for awards in machines.standby], axis=0)
    return np.asarray(members(machines.plant.classes, machines.blocks) @ held)


def _standing_by(machines: Machines, x: Floats, band: Ints) -> Floats | float:
    """By class and period: how many units it takes to hold the reserve from rest."""
    if not machines.standby:
        return 0
    plant = machines.plant
    each_mw = plant.standby_mw[band, firsts(plant.classes)[:, None], np.arange(plant.periods)]
    held_mw = np.maximum(_standby_by_class(machines, x).sum(axis=0) - TOLERANCE_MW, 0)
    return np.asarray(np.ceil(held_mw / np.where(each_mw > 0, each_mw, np.inf)))


def assign_units(plant: Plant, counts: Ints) -> Flags:
    """Run `counts[direction, class, period]` units of each class, starting one only when a count rises."""
    running = np.zeros((len(DIRECTIONS), *plant.available.shape), dtype=bool)
    for index, units in enumerate(plant.classes):
        if plant.has_times or plant.shares_units:
            running[:, units] = _in_turn(plant, units, counts[:, index])
            continue
        for side, own, by_period in zip(plant.sides.values(), running, counts[:, index], strict=True):
            queue = units[np.argsort(~side.initially_running[units], kind="stable")]
            own[queue] = np.arange(len(units))[:, None] < by_period
    return running


def _in_turn(plant: Plant, units: Ints, counts: Ints) -> Flags:
    """Whoever has been free to stop or to start the longest does so. The counts leave enough who are free."""
    gen, pump = plant.sides.values()
    now = np.array([gen.initially_running[units], pump.initially_running[units]])
    free_from = (gen.owed | pump.owed | plant.resting)[units].sum(axis=1)
    running = np.zeros((*now.shape, plant.periods), dtype=bool)

    def longest_free(among: Flags, wanted: int) -> Ints:
        return np.flatnonzero(among)[np.argsort(free_from[among], kind="stable")[: max(wanted, 0)]]

    for period, wanted in enumerate(counts.T):
        for own, count in zip(now, wanted, strict=True):
            stopping = longest_free(own, own.sum() - count)
            own[stopping], free_from[stopping] = False, period + plant.rest_periods[units[0]]
        for own, count in zip(now, wanted, strict=True):
            starting = longest_free(~(now[0] | now[1]), count - own.sum())
            own[starting], free_from[starting] = True, period + plant.run_periods[units[0]]
        running[:, :, period] = now
    return running


def count_starts(running: Flags, side: Side) -> Flags:
    """By unit and period."""
    return np.asarray(running > np.column_stack([side.initially_running, running[:, :-1]]))


def share_out(machines: Machines, x: Floats, running: Flags) -> tuple[Floats, Floats]:
    """Power by direction, and reserve by product; each by unit and period.

    The running units of a group are each equally far up their range.
    """
    plant, band, mw = machines.plant, machines.head.band(x), np.zeros(running.shape)
    groups, awards = plant.groups, np.zeros((len(plant.is_up), *plant.available.shape))
    for side, own, unit_mw in zip(plant.sides.values(), running, mw, strict=True):
        group_mw, held_mw = _by_group(machines, side, x)
        least, most = side.min_mw[band].T * own, side.max_mw[band].T * own
        above = np.clip(group_mw - totals(least, groups), 0, totals(most - least, groups))
        unit_mw[:] = least + _share(groups, most - least, above)
        more, less = np.maximum([most - unit_mw, unit_mw - least * ~side.trips[:, None]], 0)
        for product, is_up in enumerate(plant.is_up):
            room = more if is_up == (side.direction == "gen") else less
            awards[product] += _share(groups, room, held_mw[product])
    if machines.standby:
        singly, sides = list(np.arange(len(plant.available))[:, None]), plant.sides.values()
        busy = [busy_counts(plant, side, singly, own * 1.0) for side, own in zip(sides, running, strict=True)]
        is_ready = ~plant.resting & (busy[0] + busy[1] == 0)
        for product, held in enumerate(_standby_by_class(machines, x)):
            awards[product] += _share(plant.classes, is_ready * 1.0, held)
    return tidy(mw), tidy(awards)


def _share(blocks: list[Ints], weight: Floats, amount: Floats) -> Floats:
    """Split each block's amount among its units in proportion to their weight."""
    shares = np.zeros(weight.shape)
    for units, total, block_amount in zip(blocks, totals(weight, blocks), amount, strict=True):
        shares[units] = weight[units] * block_amount / np.where(total > 0, total, 1)
    return shares
