"""Starting from an earlier result."""

import numpy as np

from forebay.errors import Finding
from forebay.result import Result

from ..resources.psh.plant import DIRECTIONS
from ..solvers.program import Program
from .incumbent import Search
from .mip import attempt


def try_warm_start(search: Search, earlier: Result) -> list[Finding]:
    """Dispatch the earlier commitments on this case. Returns a warning if they no longer fit."""
    program = _with_commitments(search, earlier)
    if program is None:
        reason = "it has no schedule for the same units over the same number of periods"
    else:
        attempt(search, program, gap=search.gap, max_nodes=100)
        if search.best or search.interrupted:
            return []
        reason = "its commitments no longer fit this case"
    return [Finding(pointer="", message=f"The warm start was not used: {reason}.")]


def _with_commitments(search: Search, earlier: Result) -> Program | None:
    model = search.model
    case = model.case
    on = {unit.id: unit.on for unit in earlier.thermal_units}
    modes = {(plant.id, unit.id): unit.mode for plant in earlier.psh_plants for unit in plant.units}
    thermal = [on.get(unit.id, []) for unit in case.thermal_units]
    plants = [[modes.get((plant.id, unit.id), []) for unit in plant.units] for plant in case.psh_plants]
    lengths = {len(series) for series in thermal} | {len(series) for plant in plants for series in plant}
    if not earlier.has_schedule or lengths - {case.periods}:
        return None
    program = model.program.fixed(model.thermal.on.column, np.array(thermal, dtype=bool).ravel())
    for psh, plant_modes in zip(model.plants, plants, strict=True):
        program = psh.pin(program, {mode: np.array(plant_modes) == mode for mode in DIRECTIONS})
    return program
