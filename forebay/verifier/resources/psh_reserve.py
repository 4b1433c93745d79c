"""The reserve that PSH units hold, and the water or room behind it."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from forebay.case import Case
from forebay.case.resources.psh import PSH
from forebay.result import Result

from ..tables import Flags, Table, column, row, table
from ..violations import Violations
from .psh_water import Water


@dataclass(frozen=True)
class Awards:
    """One plant's, in MW by unit and period."""

    up: Table
    up_offline: Table
    """The part of `up` that is of products that admit units that are off."""
    down: Table


def read_awards(case: Case, result: Result) -> list[Awards]:
    by_plant = {plant.id: np.zeros((3, len(plant.units), case.periods)) for plant in case.psh_plants}
    place = {
        (plant.id, unit.id): index for plant in case.psh_plants for index, unit in enumerate(plant.units)
    }
    products = {product.id: product for product in case.reserves}
    for schedule in result.reserves:
        product = products[schedule.id]
        parts = [2] if product.direction == "down" else [0, 1] if product.offline else [0]
        for award in schedule.awards:
            if award.plant is not None and award.kind in (None, PSH.unit_kind):
                by_plant[award.plant][parts, place[award.plant, award.id]] += row(award.mw, case.periods)
    return [Awards(*tables) for tables in by_plant.values()]


def check_awards(water: Water, awards: Awards, may_start: Flags, violations: Violations) -> None:
    running, rated, units = water.running, water.rated, water.plant.units
    ids, generating, pumping = running.ids, running.generating, running.pumping
    power_mw = running.gen_mw + running.pump_mw
    from_rest = awards.up_offline * ~(generating | pumping)
    kept_mw = rated.pump_min_mw * (1 - column(unit.pump_trips for unit in units))
    headroom = generating * (rated.gen_max_mw - running.gen_mw) + pumping * (running.pump_mw - kept_mw)
    text = "reserve is {} MW more than the unit's headroom"
    violations.at_most(
        "reserve_headroom", ids, awards.up - from_rest, np.maximum(headroom, 0), text, beside=power_mw
    )
    footroom = generating * (running.gen_mw - rated.gen_min_mw) + pumping * (
        rated.pump_max_mw - running.pump_mw
    )
    text = "downward reserve is {} MW more than the unit can give"
    violations.at_most("reserve_footroom", ids, awards.down, np.maximum(footroom, 0), text, beside=power_mw)
    offered_mw = table((unit.offline_reserve_mw for unit in units), water.case.periods)
    most_mw = np.minimum(offered_mw, rated.gen_max_mw) * may_start
    text = "reserve is {} MW more than the unit can give from rest"
    violations.at_most("reserve_offline", ids, from_rest, most_mw, text)


def check_backing(case: Case, waters: list[Water], awards: list[Awards], violations: Violations) -> None:
    """If reserve were called for the whole period, the levels at its end would keep their limits."""
    sent: dict[str, Table] = defaultdict(lambda: np.zeros((2, case.periods)))
    for water, held in zip(waters, awards, strict=True):
        pumping = water.running.pumping
        drawn = np.array([water.drawn_by(mw * ~pumping) for mw in (held.up, held.down)])
        stored = np.array([water.stored_by(mw * pumping) for mw in (held.up, held.down)])
        lowest = water.series("min_mwh")
        _check_water(water, drawn[0], lowest, "generating reserve", violations)
        # Pumps that give way may put off a rise in the minimum.
        risen_from = np.minimum(lowest, np.append(water.plant.reservoir.initial_mwh, lowest[:-1]))
        _check_water(water, (drawn[0] + stored[0]) * (stored[0] > 0), risen_from, "reserve", violations)
        _check_room(water, drawn[1] + stored[1], "downward reserve", violations)
        if way := water.plant.flows_to:
            in_time = max(1 - way.delay_hours / case.period_hours, 0)
            sent[way.plant] += way.stored_per_mwh * (in_time * drawn + stored)
    for water in (water for water in waters if water.plant.id in sent):
        more, less = sent[water.plant.id]
        _check_room(water, more, "upward reserve upstream", violations)
        _check_water(water, less, water.series("min_mwh"), "downward reserve upstream", violations)


def _check_water(water: Water, mwh: Table, lowest: Table, what: str, violations: Violations) -> None:
    text = what + " lacks {} MWh of water"
    violations.at_most(
        "reserve_water",
        [water.plant.id],
        mwh,
        np.maximum(water.level - lowest, 0),
        text,
        cancelled=water.level,
    )


def _check_room(water: Water, mwh: Table, what: str, violations: Violations) -> None:
    highest, text = water.series("max_mwh"), what + " lacks room for {} MWh"
    violations.at_most(
        "reserve_room",
        [water.plant.id],
        mwh,
        np.maximum(highest - water.level, 0),
        text,
        cancelled=water.level,
    )
