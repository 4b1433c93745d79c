"""The water of every plant, followed downstream, and the rules on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forebay.case import Case, PshPlant
from forebay.case.resources.cascade import InTransit, upstream_first
from forebay.case.values import values_of
from forebay.result import PlantSchedule, Result

from ..shape import in_order_of
from ..tables import Flags, Positions, Table, row
from ..tolerances import ROUNDING_GUARD, Tolerances, tolerances_of
from ..violations import Violations
from .psh_units import Ratings, Running, band_edges, outside_ranges_mw, ratings_in, read_units
from .storage import check_levels, final_credit


@dataclass(frozen=True)
class Water:
    """One plant's, in MWh by period."""

    case: Case
    plant: PshPlant
    schedule: PlantSchedule
    tolerances: Tolerances
    running: Running
    band: Positions
    incoming: Table
    """Natural inflow, and what arrives from upstream."""
    taken: Table
    """By the pumps upstream."""

    def series(self, name: str) -> Table:
        return row(getattr(self.plant.reservoir, name), self.case.periods)

    @cached_property
    def rated(self) -> Ratings:
        return ratings_in(self.plant, self.band)

    @cached_property
    def level(self) -> Table:
        return row(self.schedule.level_mwh, self.case.periods)

    @property
    def before(self) -> Table:
        return np.append(self.plant.reservoir.initial_mwh, self.level[:-1])

    @cached_property
    def level_doubt(self) -> Table:
        moved = np.abs(self.level - self.plant.reservoir.initial_mwh).max()
        return self.tolerances.mw(moved, cancelled_mw=self.level)

    @property
    def is_full(self) -> Flags:
        highest = self.series("max_mwh")
        return self.level >= highest - self.level_doubt

    @property
    def least_release(self) -> Table:
        return self.series("min_release_mw") * self.case.period_hours

    def drawn_by(self, mw: Table) -> Table:
        return np.asarray((self.rated.drawn_per_mwh * mw).sum(axis=0) * self.case.period_hours)

    def stored_by(self, mw: Table) -> Table:
        return np.asarray((self.rated.stored_per_mwh * mw).sum(axis=0) * self.case.period_hours)

    @cached_property
    def unspilled(self) -> Table:
        moved = self.stored_by(self.running.pump_mw) - self.drawn_by(self.running.gen_mw)
        return self.before + self.incoming - self.taken + moved

    @cached_property
    def spill(self) -> Table:
        if self.schedule.spill_mwh:
            return row(self.schedule.spill_mwh, self.case.periods)
        return np.clip(self.unspilled - self.level, 0, self.least_release + self.incoming * self.is_full)

    @property
    def released(self) -> Table:
        return self.drawn_by(self.running.gen_mw) + self.spill


def follow_water(case: Case, result: Result, tolerances: Tolerances) -> list[Water]:
    plants, schedules = case.psh_plants, in_order_of(case.psh_plants, result.psh_plants)
    hours = np.arange(case.periods + 1, dtype=float) * case.period_hours
    incoming = {plant.id: _inflow(plant, hours, case.period_hours) for plant in plants}
    taken = {plant.id: np.zeros(case.periods) for plant in plants}
    waters = {}
    for index in upstream_first(plants):
        plant, schedule = plants[index], schedules[index]
        running, band = read_units(case, plant, schedule), np.zeros(case.periods, dtype=np.intp)
        water = Water(case, plant, schedule, tolerances, running, band, incoming[plant.id], taken[plant.id])
        waters[index] = water = _in_its_bands(water) if plant.head_bands else water
        if way := plant.flows_to:
            so_far = np.interp(hours - way.delay_hours, hours, np.append(0, np.cumsum(water.released)))
            incoming[way.plant] += way.stored_per_mwh * np.diff(so_far)
            taken[way.plant] += way.stored_per_mwh * water.stored_by(running.pump_mw)
    return [waters[index] for index in range(len(plants))]


def _inflow(plant: PshPlant, hours: Table, period_hours: float) -> Table:
    mwh = row(plant.reservoir.inflow_mw, len(hours) - 1) * period_hours
    for water in plant.reservoir.in_transit:
        mwh += np.diff(np.interp(hours, [water.from_hours, water.until_hours], [0, water.mwh]))
    return mwh


def _possible_bands(water: Water) -> tuple[Positions, Positions]:
    """By period: the lowest and the highest. They differ where the level is on an edge."""
    edges, before = band_edges(water.plant), water.before
    margin = water.level_doubt
    floor = np.full(len(before), min(values_of(water.plant.reservoir.min_mwh)), dtype=float)
    floor[0] = min(floor[0], before[0])  # The initial level may lie under the minimum.
    bottom = np.searchsorted(edges, floor, "right")
    lowest, highest = (
        np.searchsorted(edges, before - margin),
        np.searchsorted(edges, before + margin, "right"),
    )
    return np.maximum(lowest, bottom), np.maximum(highest, bottom)


def _in_its_bands(water: Water) -> Water:
    """Those that the schedule states, or else those that its power and levels fit best."""
    lowest, highest = _possible_bands(water)
    if water.schedule.head_band:
        stated = np.array(water.schedule.head_band, dtype=float)
        return replace(water, band=np.clip(stated, lowest, highest).astype(np.intp))
    below, above = (
        outside_ranges_mw(way.running, way.rated) + np.abs(way.unspilled - way.spill - way.level)
        for way in (replace(water, band=lowest), replace(water, band=highest))
    )
    return replace(water, band=np.where(below < above, lowest, highest))


def check_water(water: Water, violations: Violations) -> None:
    ids, spill, least = [water.plant.id], water.spill, water.least_release
    if water.schedule.head_band:
        wrong = np.array(water.schedule.head_band, dtype=float) != water.band
        violations.where("head_band", ids, wrong, "the period does not begin in the band that is stated")
    text = "the level differs by {} MWh from what the flows leave"
    gained, left = water.level - water.before, water.unspilled - spill - water.before
    through = water.incoming + water.released
    violations.equal("water_balance", ids, gained, left, text, beside=through, cancelled=water.level)
    violations.at_most("spill", ids, 0.0, spill, "spill is {} MWh below zero")
    text = "spill is {} MWh more than the inflow" + " and the least release" * bool(least.any())
    violations.at_most("spill", ids, spill, water.incoming + least, text)
    text = "spills {} MWh" + " beyond the least release" * bool(least.any())
    text += " although the reservoir is not full"
    violations.at_most("spill", ids, spill, least, text, when=~water.is_full)
    text = "the release is {} MWh below the least"
    violations.at_most("min_release", ids, least, water.released, text, when=least > 0)
    check_levels(ids, [water.plant.reservoir], water.level[None], violations)


def water_credit(case: Case, waters: list[Water]) -> float:
    credit = 0.0
    for water, on_its_way in zip(waters, _on_its_way(case, waters, case.periods), strict=True):
        reservoir = water.plant.reservoir
        gained = sum(mwh for mwh, _, _ in on_its_way) - sum(part.mwh for part in reservoir.in_transit)
        credit += final_credit(reservoir, water.schedule.level_mwh)
        credit += (reservoir.final_value_per_mwh or 0) * gained
    return credit


def in_transit_after(case: Case, result: Result, kept: int) -> list[list[InTransit]]:
    """By plant: the water on its way there after the first `kept` periods."""
    if not any(plant.flows_to or plant.reservoir.in_transit for plant in case.psh_plants):
        return [[] for _ in case.psh_plants]
    return [
        [InTransit(mwh=mwh, from_hours=first, until_hours=last) for mwh, first, last in parts if mwh > 0]
        for parts in _on_its_way(case, follow_water(case, result, tolerances_of(case, result)), kept)
    ]


def _on_its_way(case: Case, waters: list[Water], kept: int) -> list[list[tuple[float, float, float]]]:
    """By plant: MWh, and the hours from then on between which they arrive."""
    now, step = kept * case.period_hours, case.period_hours
    sent = {
        plant.id: [
            (part.mwh, part.from_hours - now, part.until_hours - now) for part in plant.reservoir.in_transit
        ]
        for plant in case.psh_plants
    }
    for water in waters:
        if way := water.plant.flows_to:
            for ago, mwh in enumerate(water.released[:kept].tolist(), start=-kept):
                hours = way.delay_hours + ago * step, way.delay_hours + (ago + 1) * step
                sent[way.plant].append((way.stored_per_mwh * mwh, *hours))
    return [
        [
            (mwh * min(last / (last - first), 1) if first < 0 else mwh, max(first, 0), last)
            for mwh, first, last in parts
            if last > ROUNDING_GUARD * step
        ]
        for parts in sent.values()
    ]
