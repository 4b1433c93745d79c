"""A PSH plant as arrays, with its units sorted into classes and groups."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from forebay.arrays import Flags, Floats, Ints
from forebay.case import Case, Formulation, PshPlant, PshUnit
from forebay.case.kind import Quantity
from forebay.case.periods import by_period, whole_periods
from forebay.case.resources.head import edges_mwh, units_by_band
from forebay.case.resources.psh import PSH
from forebay.case.resources.psh_units import drawn_per_mwh
from forebay.case.rules.constraints import Directory
from forebay.engine.model.builder import Axis, axis
from forebay.engine.model.products import Products

from .intervals import Interval, merged_intervals

Direction = Literal["gen", "pump"]
DIRECTIONS: tuple[Direction, Direction] = ("gen", "pump")


@dataclass(frozen=True)
class Side:
    """The plant's units as turbines, or as pumps. Arrays are by unit, unless they say otherwise."""

    direction: Direction
    min_mw: Floats
    max_mw: Floats
    water_per_mwh: Floats
    """Drawn when generating, stored when pumping. These three are by band of head, then by unit."""
    available: Flags
    """By unit and period. A unit without this machine never is."""
    start_cost: Floats
    initially_running: Flags
    owed: Flags
    """By unit and period: what is left of the minimum run that it began earlier."""
    trips: Flags
    """Its whole load counts as upward reserve."""
    max_starts: int | None
    counts_starts: bool
    blocked_periods: int
    """First periods still taken by a changeover from the other direction."""

    def ranges(self, band: int, units: Iterable[int]) -> list[Interval]:
        return [(float(self.min_mw[band, unit]), float(self.max_mw[band, unit])) for unit in units]

    def intervals(self, band: int, group: Ints) -> list[list[Interval]]:
        """By period, the totals that the group's available units can make."""
        patterns, pattern_of = np.unique(self.available[group], axis=1, return_inverse=True)
        merged = [merged_intervals(self.ranges(band, group[pattern])) for pattern in patterns.T]
        return [merged[index] for index in pattern_of.ravel()]

    def most(self, per_mw: Floats | float = 1) -> Floats:
        """By period: the most MW, or the most of whatever comes with each MW."""
        is_open = np.arange(self.available.shape[1]) >= self.blocked_periods
        return np.asarray(((self.max_mw * per_mw) @ self.available).max(axis=0) * is_open)


Named = set[tuple[int | None, Quantity]]
"""The quantities that users' constraints name, each of one unit or, with None, of the whole plant."""


def plants_of(case: Case, products: Products) -> list["Plant"]:
    named: list[Named] = [set() for _ in case.psh_plants]
    if case.constraints and named:
        directory = Directory(case)
        for term in (term for constraint in case.constraints for term in constraint.terms):
            if (target := directory.target(term)).owner == PSH.kind:
                named[target.member].add((target.unit, term.quantity))
    may_hold = products.may_hold(PSH)
    return [
        Plant(case, spec, named[index], products, may_hold[:, index])
        for index, spec in enumerate(case.psh_plants)
    ]


class Plant:
    def __init__(self, case: Case, spec: PshPlant, named: Named, products: Products, may_hold: Flags) -> None:
        self.named = {quantity for _, quantity in named}
        self.modes_are_named = bool(self.named & {"on", "start"})
        """Then it matters which units run, not only what they make."""
        self.id = spec.id
        self.spec = spec
        self.periods = case.periods
        self.period_hours = case.period_hours
        self.available = by_period([unit.available for unit in spec.units], case.periods) > 0
        self.changeover_periods = self._periods_in(spec.changeover_hours)
        self.edges_mwh = np.array(edges_mwh(spec.head_bands))
        self.bands = range(len(self.edges_mwh) + 1)

        self.reserve_periods = may_hold
        """Product × period: where this plant may hold reserve."""
        self.is_up = products.is_up
        self.holds_up, self.holds_down = may_hold[self.is_up].any(axis=0), may_hold[~self.is_up].any(axis=0)
        self.standby_periods: Flags = may_hold & (self.is_up & products.admits_offline)[:, None]
        """The same for units at rest."""

        units = spec.units
        self.run_periods = np.array([max(self._periods_in(unit.min_run_hours), 1) for unit in units], int)
        self.rest_periods = np.array([self._periods_in(unit.min_rest_hours) for unit in units], int)
        held = np.arange(case.periods) < np.array(list(map(self._periods_owed, units)), int)[:, None]
        self.resting: Flags = held & np.array([unit.initial_mode == "off" for unit in units], bool)[:, None]
        """By unit and period: what is left of the minimum rest that it began earlier."""
        # An outage cuts short a run that began before the horizon.
        owed = held & ~self.resting & np.logical_and.accumulate(self.available, axis=1)
        self.run_binds: Flags = (self.run_periods > 1) | owed.any(axis=1)
        self.has_times = bool(self.run_binds.any() or self.rest_periods.any())

        by_band = units_by_band(units, spec.head_bands)
        self.sides = {direction: self._side(direction, by_band, owed) for direction in DIRECTIONS}
        gen, pump = self.sides.values()
        offered_mw = by_period([unit.offline_reserve_mw for unit in units], case.periods) * self.available
        self.standby_mw = np.minimum(offered_mw * self.standby_periods.any(axis=0), gen.max_mw[:, :, None])
        """By band, unit and period: the reserve that it can give from rest."""
        self.shares_units = spec.short_circuit and bool((gen.available & pump.available).any())
        """Both directions may want the same unit in one period."""

        # A unit that a constraint names is like no other. Counts cannot show a swap, which is a start.
        apart = {unit for unit, _ in named}
        own = [unit if unit in apart or (None, "start") in named else -1 for unit in range(len(units))]
        of_group = np.column_stack([gen.water_per_mwh.T, pump.water_per_mwh.T, pump.trips, own])
        self.groups = _partition(map(tuple, of_group))
        """Units of equal efficiencies: only their total power matters to the reservoir."""
        traits = [trait for side in (gen, pump) for trait in (side.min_mw.T, side.max_mw.T, side.start_cost)]
        traits += [self.run_periods, self.rest_periods, *self.standby_mw]
        self.classes = _partition(map(tuple, np.column_stack([of_group, *traits, self.available])))
        """Identical units, outages included: only how many of them run matters."""

    @property
    def ties_directions(self) -> bool:
        """Whether a unit that one direction has used, or uses, may be missing for something else."""
        return self.shares_units or bool(self.rest_periods.any() or self.standby_mw.any())

    def keep_as_solved(self, formulation: Formulation) -> None:
        """A rule names the formulation's own variables, so recovery may move nothing between them."""
        if formulation == "standard":
            self.classes = _partition(range(len(self.spec.units)))
        if formulation != "presolved":
            self.groups, self.modes_are_named = self.classes, True

    def axis(self, prefix: str, blocks: list[Ints]) -> Axis:
        """Classes or groups, labelled by their units' ids."""
        labels = ["+".join(self.spec.units[unit].id for unit in units) for units in blocks]
        # Ids that hold a plus sign could spell the same label twice.
        return axis(f"{prefix}units", labels if len(set(labels)) == len(labels) else range(len(labels)))

    def _periods_in(self, hours: float) -> int:
        return min(whole_periods(hours, self.period_hours), self.periods)

    def _periods_owed(self, unit: PshUnit) -> int:
        least_hours = unit.min_rest_hours if unit.initial_mode == "off" else unit.min_run_hours
        return 0 if unit.initial_hours is None else self._periods_in(least_hours - unit.initial_hours)

    def _side(self, direction: Direction, by_band: list[list[PshUnit]], owed: Flags) -> Side:
        spec, units, is_pump = self.spec, self.spec.units, direction == "pump"
        water = np.array(
            [
                [(unit.pump_efficiency or 0) if is_pump else drawn_per_mwh(unit) for unit in own]
                for own in by_band
            ],
            dtype=float,
        )
        min_mw, max_mw = (
            np.array(
                [[getattr(unit, f"{direction}_{end}_mw") or 0 for unit in own] for own in by_band], float
            )
            for end in ("min", "max")
        )
        idle_hours = spec.changeover_hours
        if any(unit.initial_mode not in ("off", direction) for unit in units):
            idle_hours = 0
        elif spec.last_active and spec.last_active.mode != direction:
            idle_hours = spec.last_active.hours_ago
        cap = spec.max_pump_starts_per_period if is_pump else None
        max_starts = cap if cap is not None and cap < len(units) else None
        start_cost = np.array([getattr(unit, f"{direction}_start_cost") for unit in units], dtype=float)
        running = np.array([unit.initial_mode == direction for unit in units], dtype=bool)
        return Side(
            direction=direction,
            min_mw=min_mw,
            max_mw=max_mw,
            water_per_mwh=water,
            available=self.available & (water[0, :, None] > 0),
            start_cost=start_cost,
            initially_running=running,
            owed=owed & running[:, None],
            trips=np.array([is_pump and unit.pump_trips for unit in units], bool) & self.holds_up.any(),
            max_starts=max_starts,
            counts_starts=bool(start_cost.any())
            or max_starts is not None
            or "start" in self.named
            or self.has_times,
            blocked_periods=whole_periods(spec.changeover_hours - idle_hours, self.period_hours),
        )


def _partition(keys: Iterable[Hashable]) -> list[Ints]:
    members: dict[Hashable, list[int]] = {}
    for unit, key in enumerate(keys):
        members.setdefault(key, []).append(unit)
    return [np.array(units) for units in members.values()]


def totals(by_unit: Floats | Flags, blocks: list[Ints]) -> Floats:
    """Add up a by-unit array within each class or group."""
    sums = np.array([by_unit[units].sum(axis=0) for units in blocks], dtype=float)
    return sums.reshape(len(blocks), *by_unit.shape[1:])


def firsts(blocks: list[Ints]) -> Ints:
    """One unit to stand for each class or group."""
    return np.array([units[0] for units in blocks], dtype=int)


def members(wider: list[Ints], blocks: list[Ints]) -> Flags:
    """Whether each block, along the second axis, is part of each wider one."""
    first = firsts(blocks)
    return np.array([np.isin(first, units) for units in wider], dtype=bool).reshape(len(wider), len(blocks))
