"""From a solution of the model to a schedule for every single unit."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from ..case.periods import by_period
from .build import Model
from .resources.psh.plant import DIRECTIONS, Direction, Plant, firsts
from .resources.psh.recovery import share, share_power, steadiest_units
from .resources.psh.rows import Psh

Running = dict[Direction, Flags]


@dataclass(frozen=True)
class PlantRun:
    """Arrays are by unit and period, or by period."""

    plant: Plant
    running: Running
    mw: dict[Direction, Floats]
    awards_mw: Floats
    """By product first."""
    level_mwh: Floats
    spill_mwh: Floats


@dataclass(frozen=True)
class Schedule:
    on: Flags
    thermal_mw: Floats
    thermal_awards_mw: Floats
    """By product, unit and period."""
    plants: list[PlantRun]
    renewable_mw: Floats
    shortfall_mw: Floats
    surplus_mw: Floats
    reserve_shortfall_mw: Floats


def recover_modes(model: Model, x: Floats, threads: int) -> list[Running]:
    """For each plant, the units that run."""
    needed = _needed_share(model, x)
    return [
        {
            direction: steadiest_units(
                psh.plant,
                side,
                _by_group(psh, direction, psh.units[direction].mw.value(x)),
                _group_awards(psh, direction, x, needed).sum(axis=0),
                psh.units[direction].running(x),
                threads,
            )
            for direction, side in psh.plant.sides.items()
        }
        for psh in model.plants
    ]


def read_schedule(model: Model, x: Floats, modes: list[Running]) -> Schedule:
    thermal, needed = model.thermal, _needed_share(model, x)
    fleet = thermal.fleet
    on = thermal.on.value(x) > 0.5
    above_min = np.clip(thermal.above_min.value(x), 0, fleet.room[:, None])
    awards = np.array([award.value(x) for award in thermal.awards]).reshape(len(needed), *on.shape)
    # When both are free a solver may report shortfall and surplus at once.
    imbalance = _tidy(model.shortfall_mw.value(x) - model.surplus_mw.value(x))
    return Schedule(
        on=on,
        thermal_mw=_tidy((fleet.min_mw[:, None] + above_min) * on),
        thermal_awards_mw=_tidy(np.maximum(awards, 0) * needed[:, None] * on),
        plants=[
            _plant_run(psh, x, running, needed) for psh, running in zip(model.plants, modes, strict=True)
        ],
        renewable_mw=_tidy(model.renewable_mw.value(x)),
        shortfall_mw=np.maximum(imbalance, 0),
        surplus_mw=_tidy(np.maximum(-imbalance, 0)),
        reserve_shortfall_mw=_tidy(np.maximum(model.reserve_shortfall_mw.value(x), 0) * needed),
    )


def _plant_run(psh: Psh, x: Floats, running: Running, needed: Floats) -> PlantRun:
    plant = psh.plant
    mw = {}
    awards = np.zeros((len(needed), *plant.available.shape))
    for direction in DIRECTIONS:
        side = plant.sides[direction]
        group_mw = _by_group(psh, direction, psh.units[direction].mw.value(x))
        mw[direction] = unit_mw = _tidy(share_power(plant, side, running[direction], group_mw))
        headroom = side.max_mw[:, None] - unit_mw if direction == "gen" else unit_mw - side.min_mw[:, None]
        for product, held in enumerate(_group_awards(psh, direction, x, needed)):
            awards[product] += share(plant, np.maximum(headroom, 0) * running[direction], held)
    reservoir = psh.reservoir
    level, spill = reservoir.level_mwh.value(x), np.maximum(reservoir.spill_mwh.value(x), 0)
    return PlantRun(plant, running, mw, _tidy(awards), _tidy(level), _tidy(spill))


def _needed_share(model: Model, x: Floats) -> Floats:
    """By product and period: spare reserve is free, so a solver may hold more than is required."""
    required = by_period([product.requirement_mw for product in model.case.reserves], model.case.periods)
    held = model.reserve_shortfall_mw.value(x)
    for product, awards in enumerate(model.thermal.awards):
        held[product] += awards.total().value(x)
        held[product] += sum(psh.reserve_mw(product).value(x) for psh in model.plants)
    return np.minimum(required / np.maximum(held, 1e-12), 1)


def _group_awards(psh: Psh, direction: Direction, x: Floats, needed: Floats) -> Floats:
    return _by_group(psh, direction, np.maximum(psh.awards[direction].value(x), 0) * needed[:, None])


def _by_group(psh: Psh, direction: Direction, by_block: Floats) -> Floats:
    first = firsts(psh.units[direction].blocks)
    return np.asarray(np.array([np.isin(first, group) for group in psh.plant.groups]) @ by_block)


def _tidy(values: Floats) -> Floats:
    """Without the solver's last digits, or negative zeros."""
    return np.round(values, 10) + 0.0
