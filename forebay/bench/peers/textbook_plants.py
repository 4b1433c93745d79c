"""The textbook model's plants: the paper's standard formulation, with identical units run in order.

Equation numbers are the paper's.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from forebay.arrays import Floats, Ints
from forebay.case import Case, PshPlant
from forebay.result import PlantSchedule, PshUnitSchedule

from .milp import Milp, Term, earlier, values

_MODES = ("gen", "pump")


@dataclass(frozen=True)
class Plant:
    """A plant has columns by mode, unit and period, and one for its level in each period."""

    runs: dict[str, Ints]
    mw: dict[str, Ints]
    reserve: dict[str, Ints]
    level: Ints


def add_plant(milp: Milp, case: Case, spec: Any) -> Plant:
    """`spec` is a plant whose limits are single numbers."""
    reservoir, hours, period = spec.reservoir, case.period_hours, np.arange(case.periods)
    lowest, highest = (np.full(case.periods, mwh) for mwh in (reservoir.min_mwh, reservoir.max_mwh))
    lowest[-1] = max(lowest[-1], reservoir.final_min_mwh or 0)
    if reservoir.final_mwh is not None:
        lowest[-1] = highest[-1] = reservoir.final_mwh  # 6
    plant = Plant({}, {}, {}, milp.columns(period.shape, lowest, highest))
    directions = [milp.columns(period.shape, 0, 1, integer=True) for _ in _MODES]
    milp.rows([(1, direction) for direction in directions], upper=1)  # 3, which with 4 implies 1
    for mode, direction in zip(_MODES, directions, strict=True):
        _add_mode(milp, case, spec, plant, mode)
        milp.rows([(-1, direction), (1, plant.runs[mode])], upper=0)  # 4
        for first, second in _twins(spec):
            milp.rows([(-1, plant.runs[mode][first]), (1, plant.runs[mode][second])], upper=0)

    stored = hours * _by_unit(spec, "pump_efficiency")
    drawn = hours * np.array([[u.drawn_per_mwh_generated or 1 / u.gen_efficiency] for u in spec.units])
    initial_mwh = reservoir.initial_mwh * (period == 0)
    gain: Term = (stored, plant.mw["pump"])
    loss: Term = (-drawn, plant.mw["gen"])
    before: Term = (1, earlier(plant.level))
    milp.rows([gain, loss, before, (-1, plant.level)], -initial_mwh, -initial_mwh)  # 5
    milp.rows([gain, before], upper=reservoir.max_mwh - initial_mwh)  # 8
    milp.rows([loss, (-drawn, plant.reserve["gen"]), before], lower=reservoir.min_mwh - initial_mwh)
    return plant


def _add_mode(milp: Milp, case: Case, spec: Any, plant: Plant, mode: str) -> None:
    shape = (len(spec.units), case.periods)
    lowest, highest = _by_unit(spec, f"{mode}_min_mw"), _by_unit(spec, f"{mode}_max_mw")
    runs = plant.runs[mode] = milp.columns(shape, 0, 1, integer=True)
    mw = plant.mw[mode] = milp.columns(shape, 0, highest)
    reserve = plant.reserve[mode] = milp.columns(shape, where=bool(case.reserves) & (lowest < highest))
    # A turbine's reserve is room to rise, and a pump's is room to fall.
    milp.rows([(-lowest, runs), (-(mode == "pump"), reserve), (1, mw)], lower=0)  # 2
    milp.rows([(-highest, runs), (mode == "gen", reserve), (1, mw)], upper=0)

    costs = _by_unit(spec, f"{mode}_start_cost")
    most_starts = spec.max_pump_starts_per_period if mode == "pump" else None
    if costs.any() or most_starts is not None:
        starts = milp.columns(shape, 0, 1, cost=costs)
        ran = (_by_unit(spec, "initial_mode") == mode) & (np.arange(case.periods) == 0)
        milp.rows([(1, runs), (-1, earlier(runs)), (-1, starts)], upper=ran)
        if most_starts is not None:
            milp.rows([(1, starts[1:]), (1, starts[0])], upper=most_starts)


def _twins(spec: PshPlant) -> list[tuple[int, int]]:
    """Each unit after the last one that is just like it. Running them in order never takes more starts."""
    alike = defaultdict(list)
    for position, unit in enumerate(spec.units):
        alike[unit.model_dump_json(exclude={"id"})].append(position)
    return [pair for positions in alike.values() for pair in pairwise(positions)]


def _by_unit(spec: PshPlant, name: str) -> Floats:
    return np.array([[getattr(unit, name)] for unit in spec.units])


def plant_schedule(spec: PshPlant, plant: Plant, solution: Floats) -> PlantSchedule:
    gen_mw, pump_mw = (values(solution, plant.mw[mode]) for mode in _MODES)
    modes = np.select([values(solution, plant.runs[mode]) > 0.5 for mode in _MODES], _MODES, "off")
    rows = zip(spec.units, modes.tolist(), gen_mw.tolist(), pump_mw.tolist(), strict=True)
    return PlantSchedule(
        id=spec.id,
        level_mwh=values(solution, plant.level).tolist(),
        gen_mw=gen_mw.sum(axis=0).tolist(),
        pump_mw=pump_mw.sum(axis=0).tolist(),
        units=[
            PshUnitSchedule(id=unit.id, mode=mode, gen_mw=gen, pump_mw=pump) for unit, mode, gen, pump in rows
        ],
    )
