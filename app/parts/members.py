"""A row for each unit, plant, battery, bid and market, and for its account."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from forebay.arrays import Floats
from forebay.case import Case, PshPlant
from forebay.case.kind import Resource
from forebay.case.resources.kinds import RESOURCES
from forebay.output.figures.members import count_starts, levels_mwh, plant_starts, series_of
from forebay.result import PlantSchedule, Result

from .schema import Row, UnitModes

# What a member's case says that its schedule is read against.
_GIVEN = ("max_mw", "min_mwh", "max_mwh", "price_per_mwh")
_ACCOUNT_SUMS = ("energy_revenue", "reserve_revenue", "cost", "profit", "make_whole", "lost_opportunity")


def member_rows(case: Case, result: Result) -> Iterator[Row]:
    reserves = _reserves_by_holder(case, result)
    for kind in RESOURCES:
        for member, schedule in zip(kind.members(case), kind.members(result), strict=True):
            yield _row(case, result, kind, member, schedule, reserves[kind.kind, member.id])


def account_rows(case: Case, result: Result) -> Iterator[Row]:
    for kind in RESOURCES:
        for account in getattr(result.settlement, kind.field, []):
            sums = {name: amount for name in _ACCOUNT_SUMS if (amount := getattr(account, name)) is not None}
            yield Row(id=account.id, kind=kind.kind, figures=sums)


def _row(
    case: Case, result: Result, kind: Resource[Any], member: Any, schedule: Any, reserves: dict[str, Floats]
) -> Row:
    series: dict[str, Any] = series_of(schedule)
    net_mw = schedule.net_mw
    limits = getattr(member, "reservoir", member)
    series |= {name: np.full(case.periods, getattr(limits, name)) for name in _GIVEN if hasattr(limits, name)}
    series |= {"net_mw": net_mw, **reserves}
    figures = {
        "given_mwh": np.maximum(net_mw, 0).sum() * case.period_hours,
        "taken_mwh": np.maximum(-net_mw, 0).sum() * case.period_hours,
        "peak_mw": np.abs(net_mw).max(),
    }
    if "level_mwh" in series:
        figures["initial_mwh"] = levels_mwh(limits, schedule)[0]
    if "on" in series:
        figures["hours_on"] = sum(schedule.on) * case.period_hours
        figures["starts"] = count_starts(member.initial.on, schedule.on, idle=False)
    units = []
    if isinstance(member, PshPlant):
        units = [UnitModes(id=run.id, mode=[*run.mode], net_mw=run.net_mw.tolist()) for run in schedule.units]
        figures |= _plant_figures(case, member, schedule)
        if result.prices and (values := result.prices.water_value_per_mwh.get(member.id)):
            series["water_value_per_mwh"] = values
    return Row(
        id=member.id,
        kind=kind.kind,
        about={"bus": member.bus} if case.network and member.bus else {},
        figures=figures,
        series={name: np.asarray(values, dtype=float).tolist() for name, values in series.items()},
        units=units,
    )


def _plant_figures(case: Case, plant: PshPlant, schedule: PlantSchedule) -> dict[str, float]:
    by_period = zip(*(unit.mode for unit in schedule.units), strict=True)
    return {
        # Apart, as a plant in short circuit does both at once.
        "given_mwh": sum(schedule.gen_mw) * case.period_hours,
        "taken_mwh": sum(schedule.pump_mw) * case.period_hours,
        "hours_on": sum(set(modes) != {"off"} for modes in by_period) * case.period_hours,
        "starts": plant_starts(plant, schedule),
    }


def _reserves_by_holder(case: Case, result: Result) -> dict[tuple[str, str], dict[str, Floats]]:
    held: dict[tuple[str, str], dict[str, Floats]] = defaultdict(dict)
    for product, schedule in zip(case.reserves, result.reserves, strict=True):
        name = f"reserve_{product.direction}_mw"
        for award in schedule.awards:
            own = held[award.member]
            own[name] = own.get(name, np.zeros(case.periods)) + award.mw
    return held
