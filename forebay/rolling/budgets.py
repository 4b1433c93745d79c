"""A constraint over the horizon, shared out among the windows."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arrays import Floats
from ..case import Case, Constraint, PshUnit
from ..case.kind import Quantity
from ..case.periods import by_period
from ..case.resources.head import units_by_band
from ..case.resources.kinds import RESOURCES
from ..case.rules.constraints import Directory, Target
from ..result import PshUnitSchedule, Result
from .spans import Span

# Of the limit: what earlier windows may have overdrawn within the solver's tolerances.
_ROUNDING = 1e-9
_FIELDS = {kind.kind: kind.field for kind in RESOURCES}


class Budget:
    def __init__(self, case: Case, constraint: Constraint, directory: Directory) -> None:
        self.constraint, self._terms = constraint, []
        self._range, weights = np.zeros((2, case.periods)), np.zeros(case.periods)
        """By period: the least and the most that the sum can grow by."""
        for term in constraint.terms:
            target = directory.target(term)
            factor = np.full(case.periods, term.factor) * (
                1 if term.quantity == "start" else case.period_hours
            )
            self._terms.append((target, term.quantity, factor))
            self._range += np.sort(
                np.where(factor, _possible(case, target, term.quantity), 0) * factor, axis=0
            )
            weights += np.abs(factor)
        least, most = self._range
        is_bounded = np.isfinite(self._range).all()
        self._base, self._room = (least, most - least) if is_bounded else (np.zeros(case.periods), weights)

    def use(self, window: Case, result: Result, first: int) -> Floats:
        """What the sum grows by in each period of a window that begins at period `first`."""
        return sum(
            (
                factor[first : first + window.periods] * _scheduled(window, result, target, quantity)
                for target, quantity, factor in self._terms
            ),
            np.zeros(window.periods),
        )

    def limits(self, used: float, span: Span, firmness: float) -> dict[str, Any]:
        """The window gets its share of what is left at a firmness of 1, and all that can be spared at 0."""
        own, ahead = slice(span.first, span.stop), slice(span.first, None)
        room = self._room[ahead].sum()
        share = self._room[own].sum() / room if room > 0 else 1
        limits: dict[str, Any] = {}
        for name, sign, extreme in (("min", -1, self._range[1]), ("max", 1, self._range[0])):
            if (whole := getattr(self.constraint, name)) is None:
                continue
            limit = self._base[own].sum() + share * (whole - used - self._base[ahead].sum())
            if firmness < 1:
                spare = sign * (whole - used - extreme[span.stop :].sum() - limit)
                limit += sign * (1 - firmness) * max(spare, 0)
            if 0 < sign * (extreme[own].sum() - limit) <= _ROUNDING * max(abs(whole), abs(used)):
                limit = extreme[own].sum()
            limits[name] = float(limit) if math.isfinite(limit) else None
        if limits.get("min") is not None and limits.get("max") is not None:
            limits["min"] = min(limits.values())
        return limits

    def missed(self, value: float) -> float:
        lowest, highest = self.constraint.min, self.constraint.max
        beyond = [
            sign * (value - end) for sign, end in ((-1, lowest), (1, highest)) if isinstance(end, float)
        ]
        return max(beyond) if max(beyond) > _ROUNDING * abs(value) else 0.0


def budgets_of(case: Case) -> Iterator[Budget]:
    directory = Directory(case)
    return (Budget(case, item, directory) for item in case.constraints if item.over == "horizon")


def _entering(state: object, initial: object, states: list[Any]) -> Floats:
    """1 in each period in which that state begins."""
    is_in = np.array([each == state for each in (initial, *states)])
    return np.asarray(is_in[1:] > is_in[:-1], dtype=float)


def _scheduled(case: Case, result: Result, target: Target, quantity: Quantity) -> Floats:
    if quantity == "flow_mw":
        return np.array(getattr(result, f"{target.owner}s")[target.member].flow_mw)
    field = _FIELDS[target.owner]
    member, schedule = (getattr(holder, field)[target.member] for holder in (case, result))
    if field == "psh_plants":
        units = list(zip(member.units, schedule.units, strict=True))
        named = units if target.unit is None else [units[target.unit]]
        return sum((_of_unit(unit, run, quantity) for unit, run in named), np.zeros(case.periods))
    if quantity == "mw":
        # A bid states what it is served, which is what a term means.
        return np.array(schedule.mw if hasattr(schedule, "mw") else schedule.net_mw)
    return (
        np.array(schedule.on, float) if quantity == "on" else _entering(True, member.initial.on, schedule.on)
    )


def _of_unit(unit: PshUnit, run: PshUnitSchedule, quantity: Quantity) -> Floats:
    if quantity == "mw":
        return run.net_mw
    if quantity == "on":
        return np.array([mode != "off" for mode in run.mode], dtype=float)
    return _entering("gen", unit.initial_mode, run.mode) + _entering("pump", unit.initial_mode, run.mode)


def _possible(case: Case, target: Target, quantity: Quantity) -> Floats:
    """The least and the most by period, as two rows. They are infinite where the case sets no limit."""

    def rows(*series: Any) -> Floats:
        return by_period(series, case.periods)

    if target.owner == "link" and case.network:
        link = case.network.links[target.member]
        return rows(link.min_mw, link.max_mw)
    member = getattr(case, _FIELDS[target.owner])[target.member] if target.owner in _FIELDS else None
    match target.owner, member:
        case "thermal", unit if unit:
            if quantity != "mw":
                return rows(unit.must_run if quantity == "on" else 0, unit.available)
            running = rows(unit.min_mw, unit.max_mw) * rows(unit.available)
            or_off = rows(np.minimum(running[0], 0), np.maximum(running[1], 0))
            return np.where(unit.must_run, running, or_off)
        case "psh_plant", plant if plant:
            units = list(zip(*units_by_band(plant.units, plant.head_bands), strict=True))
            named = units if target.unit is None else [units[target.unit]]
            ranges = (rows(*_range_of_unit(unit, quantity)) * rows(unit[0].available) for unit in named)
            return sum(ranges, rows(0, 0))
        case "renewable", unit if unit:
            return rows(unit.min_mw, unit.max_mw)
        case "battery", battery if battery:
            return rows(np.negative(battery.charge_max_mw), battery.discharge_max_mw)
        case "demand_bid", bid if bid:
            return rows(0, bid.max_mw)
        case "market", market if market:
            return rows(np.negative(market.limits_mw[1]), market.limits_mw[0])
    return rows(-np.inf, np.inf)


def _range_of_unit(in_each_band: tuple[PshUnit, ...], quantity: Quantity) -> tuple[float, float]:
    if quantity != "mw":
        return 0, 1
    return -max(at.pump_max_mw or 0 for at in in_each_band), max(at.gen_max_mw or 0 for at in in_each_band)
