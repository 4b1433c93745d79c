"""A PSH plant as arrays, with its units sorted into classes and groups."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.case import Case, PshPlant
from forebay.case.constraints import Directory
from forebay.case.kind import Quantity
from forebay.case.periods import by_period, whole_periods
from forebay.case.psh import PSH, drawn_per_mwh

from .intervals import Interval, merged_intervals

Direction = Literal["gen", "pump"]
DIRECTIONS: tuple[Direction, Direction] = ("gen", "pump")


@dataclass(frozen=True)
class Side:
    """The plant's units as turbines, or as pumps. Arrays are by unit."""

    direction: Direction
    min_mw: Floats
    max_mw: Floats
    water_per_mwh: Floats
    """Drawn when generating, stored when pumping."""
    start_cost: Floats
    initially_running: Flags
    max_starts: int | None
    starts_are_named: bool
    """A user's constraint counts them."""
    blocked_periods: int
    """First periods still taken by a changeover from the other direction."""

    def ranges(self, units: Iterable[int]) -> list[Interval]:
        return [(float(self.min_mw[unit]), float(self.max_mw[unit])) for unit in units]

    @property
    def counts_starts(self) -> bool:
        return bool(self.start_cost.any()) or self.max_starts is not None or self.starts_are_named


Named = set[tuple[int | None, Quantity]]
"""The quantities that users' constraints name, each of one unit or, with None, of the whole plant."""


def plants_of(case: Case) -> list["Plant"]:
    named: list[Named] = [set() for _ in case.psh_plants]
    if case.constraints and named:
        directory = Directory(case)
        for term in (term for constraint in case.constraints for term in constraint.terms):
            if (target := directory.target(term)).owner == PSH.kind:
                named[target.member].add((target.unit, term.quantity))
    return [Plant(case, spec, own) for spec, own in zip(case.psh_plants, named, strict=True)]


class Plant:
    def __init__(self, case: Case, spec: PshPlant, named: Named) -> None:
        self.named = {quantity for _, quantity in named}
        self.modes_are_named = bool(self.named & {"on", "start"})
        """Then it matters which units run, not only what they make."""
        self.id = spec.id
        self.spec = spec
        self.periods = case.periods
        self.period_hours = case.period_hours
        reservoir = spec.reservoir
        self.min_mwh, self.max_mwh, inflow_mw = by_period(
            [reservoir.min_mwh, reservoir.max_mwh, reservoir.inflow_mw], case.periods
        )
        self.inflow_mwh = inflow_mw * case.period_hours
        self.available = by_period([unit.available for unit in spec.units], case.periods) > 0
        self.changeover_periods = min(whole_periods(spec.changeover_hours, case.period_hours), case.periods)
        self.sides = {direction: self._side(direction) for direction in DIRECTIONS}
        self.reserve_periods: Flags = (
            by_period(
                [
                    (product.requirement_mw or 0)
                    if product.eligible is None or spec.id in product.eligible
                    else 0
                    for product in case.reserves
                ],
                case.periods,
            )
            > 0
        )
        """Product × period: where this plant may hold reserve."""

        gen, pump = self.sides.values()
        # A unit that a constraint names is like no other. Counts cannot show a swap, which is a start.
        apart = {unit for unit, _ in named}
        own = [unit if unit in apart or (None, "start") in named else -1 for unit in range(len(spec.units))]
        self.groups = _partition(zip(gen.water_per_mwh, pump.water_per_mwh, own, strict=True))
        """Units of equal efficiencies: only their total power matters to the reservoir."""
        traits = [(side.min_mw, side.max_mw, side.water_per_mwh, side.start_cost) for side in (gen, pump)]
        self.classes = _partition(map(tuple, np.column_stack([*traits[0], *traits[1], own, self.available])))
        """Identical units, outages included: only how many of them run matters."""

    def intervals(self, direction: Direction, group: Ints) -> list[list[Interval]]:
        """By period, the totals that the group's available units can make."""
        patterns, pattern_of = np.unique(self.available[group], axis=1, return_inverse=True)
        merged = [merged_intervals(self.sides[direction].ranges(group[pattern])) for pattern in patterns.T]
        return [merged[index] for index in pattern_of.ravel()]

    def label(self, units: Ints) -> str:
        """For a class or group, in the names of variables."""
        return "+".join(self.spec.units[unit].id for unit in units)

    def _side(self, direction: Direction) -> Side:
        spec, units = self.spec, self.spec.units
        if direction == "gen":
            water = [drawn_per_mwh(unit) for unit in units]
        else:
            water = [unit.pump_efficiency for unit in units]
        idle_hours = spec.changeover_hours
        if any(unit.initial_mode not in ("off", direction) for unit in units):
            idle_hours = 0
        elif spec.last_active and spec.last_active.mode != direction:
            idle_hours = spec.last_active.hours_ago
        cap = spec.max_pump_starts_per_period if direction == "pump" else None
        return Side(
            direction=direction,
            min_mw=np.array([getattr(unit, f"{direction}_min_mw") for unit in units], dtype=float),
            max_mw=np.array([getattr(unit, f"{direction}_max_mw") for unit in units], dtype=float),
            water_per_mwh=np.array(water, dtype=float),
            start_cost=np.array([getattr(unit, f"{direction}_start_cost") for unit in units], dtype=float),
            initially_running=np.array([unit.initial_mode == direction for unit in units]),
            max_starts=cap if cap is not None and cap < len(units) else None,
            starts_are_named="start" in self.named,
            blocked_periods=whole_periods(spec.changeover_hours - idle_hours, self.period_hours),
        )


def _partition(keys: Iterable[Hashable]) -> list[Ints]:
    members: dict[Hashable, list[int]] = {}
    for unit, key in enumerate(keys):
        members.setdefault(key, []).append(unit)
    return [np.array(units) for units in members.values()]


def totals(by_unit: Floats | Flags, blocks: list[Ints]) -> Floats:
    """Add up a by-unit array within each class or group."""
    return np.array([by_unit[units].sum(axis=0) for units in blocks], dtype=float)


def firsts(blocks: list[Ints]) -> Ints:
    """One unit to stand for each class or group."""
    return np.array([units[0] for units in blocks])
