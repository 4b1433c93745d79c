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
from .kinds import series_of
from .labels import title
from .precision import Precision, significant


@dataclass(frozen=True)
class Table:
    title: str
    headers: list[str]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()


def member_table(case: Case, result: Result, kind: Resource[Any], precision: Precision) -> Table:
    """A row for each member, with the energy of each of its powers over the horizon."""
    mwh = _energies(case, [series_of(schedule) for schedule in kind.members(result)])
    prices: dict[str, list[str]] = {}
    if kind.field == "batteries":
        mwh["Initial MWh"] = np.array([battery.initial_mwh for battery in case.batteries])
        mwh["Final MWh"] = np.array([battery.level_mwh[-1] for battery in result.batteries])
    elif kind.field == "demand_bids":
        bid_mw = by_period([bid.max_mw for bid in case.demand_bids], case.periods)
        mwh = {"Served MWh": mwh["MWh"], "Bid MWh": bid_mw.sum(axis=1) * case.period_hours}
        prices["Bid price"] = [
            _span(values_of(bid.price_per_mwh), precision.price) for bid in case.demand_bids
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


def constraint_table(constraints: list[ConstraintFigures]) -> Table:
    rows = [
        {
            "Id": constraint.id,
            "Value": _span(constraint.value),
            "Min": _span(constraint.limits.get("min", [])),
            "Max": _span(constraint.limits.get("max", [])),
            "At limit": _time_at_limit(constraint),
            "Top price": "" if constraint.price is None else significant(constraint.price.max(), digits=4),
            "Missed": significant(constraint.missed.sum()) if constraint.missed.any() else "",
        }
        for constraint in constraints
    ]
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    return Table("Constraints", headers, [[row[header] for header in headers] for row in rows])


def _time_at_limit(constraint: ConstraintFigures) -> str:
    if constraint.is_by_period:
        return f"{constraint.at_limit.sum()} of {len(constraint.value)}"
    return "yes" if constraint.at_limit.all() else "no"


def _span(values: Iterable[float], written: Callable[[float], str] = significant) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(written, ordered[:1] + ordered[-1:])))
