"""What a plant's units do, what they could do at each head, and the rules on each of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forebay.case import Case, PshPlant, PshUnit
from forebay.result import PlantSchedule

from ..shape import in_order_of
from ..tables import Flags, Positions, Table, flags, one_period_before, table
from ..tolerances import ROUNDING_GUARD
from ..violations import Violations


@dataclass(frozen=True)
class Running:
    ids: list[str]
    available: Flags
    generating: Flags
    pumping: Flags
    gen_starts: Flags
    pump_starts: Flags
    gen_mw: Table
    pump_mw: Table


def read_units(case: Case, plant: PshPlant, schedule: PlantSchedule) -> Running:
    units = in_order_of(plant.units, schedule.units)
    modes = np.array([unit.mode for unit in units], dtype=str).reshape(-1, case.periods)
    initial = np.array([unit.initial_mode for unit in plant.units], dtype=str).reshape(-1, 1)
    changed = modes != one_period_before(modes, initial)
    return Running(
        ids=[f"{plant.id}/{unit.id}" for unit in units],
        available=flags((unit.available for unit in plant.units), case.periods),
        generating=modes == "gen",
        pumping=modes == "pump",
        gen_starts=changed & (modes == "gen"),
        pump_starts=changed & (modes == "pump"),
        gen_mw=table((unit.gen_mw for unit in units), case.periods),
        pump_mw=table((unit.pump_mw for unit in units), case.periods),
    )


class Ratings(NamedTuple):
    """By unit and period. A machine that a unit lacks has zeros."""

    gen_min_mw: Table
    gen_max_mw: Table
    drawn_per_mwh: Table
    pump_min_mw: Table
    pump_max_mw: Table
    stored_per_mwh: Table


def band_edges(plant: PshPlant) -> Table:
    return np.unique(np.array([band.from_mwh for band in plant.head_bands], dtype=float))


def ratings_in(plant: PshPlant, band: Positions) -> Ratings:
    levels = [-np.inf, *band_edges(plant)]
    values = np.array([[_rated(plant, unit, level) for level in levels] for unit in plant.units], dtype=float)
    return Ratings(*values.reshape(-1, len(levels), len(Ratings._fields))[:, band].transpose(2, 0, 1))


def _rated(plant: PshPlant, unit: PshUnit, level: float) -> list[float]:
    reached = [band for band in plant.head_bands if band.from_mwh <= level and band.unit in (None, unit.id)]
    nearest_first = sorted(reached, key=lambda band: (-band.from_mwh, band.unit is None))

    def stated(name: str) -> float:
        values = (getattr(part, name) for part in (*nearest_first, unit))
        return next((value for value in values if value is not None), 0)

    turbine = pump = [0.0] * 3
    if unit.gen_efficiency or unit.drawn_per_mwh_generated:
        part = next(
            (band for band in nearest_first if band.gen_efficiency or band.drawn_per_mwh_generated), unit
        )
        drawn = part.drawn_per_mwh_generated or 1 / (part.gen_efficiency or 1)
        turbine = [stated("gen_min_mw"), stated("gen_max_mw"), drawn]
    if unit.pump_efficiency:
        pump = [stated("pump_min_mw"), stated("pump_max_mw"), stated("pump_efficiency")]
    return turbine + pump


def outside_ranges_mw(running: Running, rated: Ratings) -> Table:
    """By period."""
    gen = running.gen_mw - np.clip(running.gen_mw, rated.gen_min_mw, rated.gen_max_mw)
    pump = running.pump_mw - np.clip(running.pump_mw, rated.pump_min_mw, rated.pump_max_mw)
    return np.asarray((np.abs(gen) * running.generating + np.abs(pump) * running.pumping).sum(axis=0))


def check_units(running: Running, rated: Ratings, violations: Violations) -> None:
    ids, generating, pumping = running.ids, running.generating, running.pumping
    for rule, name, active, mw, lowest, highest in (
        ("gen_range", "generation", generating, running.gen_mw, rated.gen_min_mw, rated.gen_max_mw),
        ("pump_range", "pumping", pumping, running.pump_mw, rated.pump_min_mw, rated.pump_max_mw),
    ):
        violations.equal("psh_mode", ids, mw, 0.0, name + " of {} MW outside that mode", when=~active)
        violations.at_most(rule, ids, lowest, mw, name + " is {} MW below the minimum", when=active)
        violations.at_most(rule, ids, mw, highest, name + " is {} MW above the maximum", when=active)
    violations.where("psh_mode", ids, generating & (rated.drawn_per_mwh == 0), "generates but has no turbine")
    violations.where("psh_mode", ids, pumping & (rated.stored_per_mwh == 0), "pumps but has no pump")
    violations.where(
        "available", ids, (generating | pumping) & ~running.available, "runs but is not available"
    )


def check_times(case: Case, plant: PshPlant, running: Running, violations: Violations) -> Flags:
    """Returns where a unit is off and has had its rest."""
    modes = np.select([running.generating, running.pumping], ["gen", "pump"], "off")
    rested: Flags = modes == "off"
    guard = ROUNDING_GUARD * case.period_hours
    for index, unit in enumerate(plant.units):
        if not (unit.min_run_hours or unit.min_rest_hours):
            continue
        id, mode, is_first_spell = running.ids[index], str(unit.initial_mode), True
        began = -np.inf if unit.initial_hours is None else -unit.initial_hours
        for period, now in enumerate(modes[index].tolist()):
            hour = period * case.period_hours
            if now != mode:
                tripped = is_first_spell and not running.available[index, period]
                if mode != "off" and not tripped and (owed := unit.min_run_hours - (hour - began)) > guard:
                    text = f"leaves {mode} {owed:.6g} h before its minimum run is over"
                    violations.add("min_run", text, id=id, period=period, amount=owed)
                rest = hour - began if mode == "off" else 0
                if now != "off" and (owed := unit.min_rest_hours - rest) > guard:
                    text = f"enters {now} {owed:.6g} h before its minimum rest is over"
                    violations.add("min_rest", text, id=id, period=period, amount=owed)
                mode, began, is_first_spell = now, hour, False
            rested[index, period] &= unit.min_rest_hours - (hour - began) <= guard
    return rested
