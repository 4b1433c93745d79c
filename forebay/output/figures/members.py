"""The members of each kind of resource: what outputs know of any kind, and their sums and tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from pydantic import BaseModel

from forebay.arrays import Floats
from forebay.case import Case, PshPlant, ThermalUnit
from forebay.case.kind import Resource
from forebay.case.periods import by_period
from forebay.case.resources.kinds import RESOURCES
from forebay.case.resources.storage import Store
from forebay.case.values import values_of
from forebay.result import BatterySchedule, PlantSchedule, Result

from ..labels import counted, period_runs, plain_words, title
from ..precision import Precision
from ..tables import Table, span


def kinds_in(case: Case) -> list[Resource[Any]]:
    """The kinds that the case has. Those with units of their own come last, as they take the most room."""
    present = [kind for kind in RESOURCES if kind.members(case)]
    return sorted(present, key=lambda kind: kind.unit_kind is not None)


def series_of(part: BaseModel) -> dict[str, list[float]]:
    """Each field that is a list of numbers or flags, by name."""
    return {
        name: value
        for name, value in part
        if isinstance(value, list) and value and isinstance(value[0], int | float)
    }


def counted_members(case: Case, kind: Resource[Any]) -> str:
    count, plural = len(kind.members(case)), plain_words(kind.field)
    singular = plural.removesuffix("s") if plural.endswith(f"{kind.noun}s") else kind.noun
    return counted(count, singular, plural)


@dataclass(frozen=True)
class ThermalFigures:
    id: str
    on: list[bool]
    mw: Floats
    share_of_max: Floats
    """Of the most that it can give or, for a unit that takes power, take."""
    energy_mwh: float
    starts: int


def total(series: Iterable[Sequence[float] | Floats], periods: int) -> Floats:
    return sum((np.asarray(values) for values in series if len(values)), start=np.zeros(periods))


def thermal_figures(case: Case, result: Result) -> list[ThermalFigures]:
    return [
        ThermalFigures(
            id=unit.id,
            on=run.on,
            mw=np.asarray(run.mw),
            share_of_max=_share_of_max(unit, np.asarray(run.mw)),
            energy_mwh=sum(run.mw) * case.period_hours,
            starts=count_starts(unit.initial.on, run.on, idle=False),
        )
        for unit, run in zip(case.thermal_units, result.thermal_units, strict=True)
    ]


def _share_of_max(unit: ThermalUnit, mw: Floats) -> Floats:
    most_mw = np.where(mw < 0, unit.min_mw, unit.max_mw)
    return np.asarray(np.clip(mw / np.where(most_mw == 0, np.inf, most_mw), 0, 1))


def levels_mwh(store: Store, run: PlantSchedule | BatterySchedule) -> list[float]:
    """The initial level, and that after each period. A cyclic battery starts at its last level."""
    return [run.level_mwh[-1] if store.initial_mwh is None else store.initial_mwh, *run.level_mwh]


def plant_starts(plant: PshPlant, run: PlantSchedule) -> int:
    units = zip(plant.units, run.units, strict=True)
    return sum(count_starts(unit.initial_mode, own.mode, idle="off") for unit, own in units)


def served_shares(case: Case, result: Result) -> Floats:
    """The share that is served, by bid and period. It is NaN where nothing is bid."""
    bid_mw = by_period([bid.max_mw for bid in case.demand_bids], case.periods)
    served_mw = np.array([bid.mw for bid in result.demand_bids])
    return np.asarray(np.clip(served_mw / np.where(bid_mw > 0, bid_mw, np.nan), 0, 1))


def count_starts(initial: object, states: Sequence[object], *, idle: object) -> int:
    return sum(now != before and now != idle for before, now in pairwise([initial, *states]))


def capacity_mw(case: Case) -> Floats:
    thermal, psh = case.thermal_units, [unit for plant in case.psh_plants for unit in plant.units]
    ratings = [unit.max_mw for unit in thermal] + [unit.gen_max_mw or 0 for unit in psh]
    available = [unit.available for unit in thermal] + [unit.available for unit in psh]
    offers = [unit.max_mw for unit in case.renewable_units]
    offers += [battery.discharge_max_mw for battery in case.batteries]
    by_unit = np.maximum(by_period(ratings, case.periods), 0) * by_period(available, case.periods)
    return np.asarray(by_unit.sum(axis=0) + by_period(offers, case.periods).sum(axis=0))


def member_table(case: Case, result: Result, kind: Resource[Any], precision: Precision) -> Table:
    """A row for each member, with the energy of each of its powers over the horizon."""
    mwh = _energies(case, [series_of(schedule) for schedule in kind.members(result)])
    prices: dict[str, list[str]] = {}
    if kind.field == "batteries":
        levels = np.array(list(map(levels_mwh, case.batteries, result.batteries)))
        mwh |= {"Initial MWh": levels[:, 0], "Final MWh": levels[:, -1]}
    elif kind.field == "demand_bids":
        bid_mw = by_period([bid.max_mw for bid in case.demand_bids], case.periods)
        mwh = {"Served MWh": mwh["MWh"], "Bid MWh": bid_mw.sum(axis=1) * case.period_hours}
        prices["Bid price"] = [
            span(values_of(bid.price_per_mwh), precision.price) for bid in case.demand_bids
        ]
    ids = [member.id for member in kind.members(case)]
    columns = [ids, *(map(precision.power, column) for column in mwh.values()), *prices.values()]
    sums = [precision.power(column.sum()) for column in mwh.values()]
    return Table(
        title(kind.field),
        ["Id", *mwh, *prices],
        rows=list(zip(*columns, strict=True)),
        total=[f"all {len(ids):,}", *sums, *[""] * len(prices)],
    )


def _energies(case: Case, members: list[dict[str, list[float]]]) -> dict[str, Floats]:
    powers = dict.fromkeys(name for member in members for name in member if name.split("_")[-1] == "mw")
    return {
        title(f"{name}h"): np.array([sum(member.get(name, [])) for member in members]) * case.period_hours
        for name in powers
    }


def thermal_table(units: list[ThermalFigures], precision: Precision) -> Table:
    rows = [
        (
            unit.id,
            period_runs(np.flatnonzero(unit.on).tolist()),
            str(unit.starts),
            precision.power(unit.energy_mwh),
            precision.power(unit.mw[np.abs(unit.mw).argmax()]),
        )
        for unit in units
    ]
    return Table("Thermal units", ["Id", "Periods on, from 0", "Starts", "Energy, MWh", "Peak, MW"], rows)
