"""The tables that the terminal and the report both show."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..case.kind import Resource
from ..case.periods import by_period
from ..case.values import values_of
from ..result import Result
from .constraints import ConstraintFigures
from .figures import ThermalFigures, initial_levels_mwh
from .kinds import series_of
from .labels import period_runs, title
from .precision import Precision, significant


@dataclass(frozen=True)
class Table:
    title: str
    headers: list[str]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()
    note: str = ""


def table_of(title: str, rows: list[dict[str, str]], note: str = "") -> Table:
    """From cells by header. Columns that are empty throughout are left out."""
    headers = [header for header in max(rows, key=len, default={}) if any(row.get(header) for row in rows)]
    return Table(title, headers, [[row.get(header, "") for header in headers] for row in rows], note=note)


def member_table(case: Case, result: Result, kind: Resource[Any], precision: Precision) -> Table:
    """A row for each member, with the energy of each of its powers over the horizon."""
    mwh = _energies(case, [series_of(schedule) for schedule in kind.members(result)])
    prices: dict[str, list[str]] = {}
    if kind.field == "batteries":
        mwh["Initial MWh"] = initial_levels_mwh(case, result)
        mwh["Final MWh"] = np.array([battery.level_mwh[-1] for battery in result.batteries])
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


def constraint_table(constraints: list[ConstraintFigures]) -> Table:
    rows = [
        {
            "Id": constraint.id,
            "Value": span(constraint.value),
            "Min": span(constraint.limits.get("min", [])),
            "Max": span(constraint.limits.get("max", [])),
            "At limit": _time_at_limit(constraint),
            "Top price": "" if constraint.price is None else significant(constraint.price.max(), digits=4),
            "Missed": significant(constraint.missed.sum()) if constraint.missed.any() else "",
        }
        for constraint in constraints
    ]
    return table_of("Constraints", rows)


def _time_at_limit(constraint: ConstraintFigures) -> str:
    if constraint.is_by_period:
        return f"{constraint.at_limit.sum()} of {len(constraint.value)}"
    return "yes" if constraint.at_limit.all() else "no"


def span(values: Iterable[float], written: Callable[[float], str] = significant) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(written, ordered[:1] + ordered[-1:])))
