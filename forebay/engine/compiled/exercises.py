"""Running all compiled code once, which loads or compiles it."""

import numpy as np
from scipy import sparse

from forebay.case import Case

from ..annealing.annealer import Annealer, Cycle
from ..annealing.system import idle_modes, tables_of
from ..build import build_model
from ..resources.psh.response.paths import Stages, fill, trace
from ..resources.thermal.response.programs import UnitPrograms
from ..resources.thermal.units import Thermal
from ..solvers.native.simplex import Simplex
from ..solvers.program import Program


def exercise() -> None:
    unit = {"id": "unit", "min_mw": 0, "max_mw": 1, "cost": {}}
    model = build_model(Case.model_validate({"demand_mw": [0, 0], "thermal_units": [unit]}))
    thermal, no_prices, x = (
        model.resource(Thermal).decisions,
        np.zeros(model.program.rows),
        model.program.lower,
    )
    UnitPrograms(thermal.fleet, thermal.reserve_limits).nearest(np.zeros((1, 2)))
    annealer = Annealer(
        *tables_of(model, no_prices, np.zeros((1, 2)), x), idle_modes(model, x), cost=1, seed=0
    )
    annealer.cool(Cycle(0, range(2), 0), should_stop=lambda: False)

    table, layers = np.zeros((1, 1)), np.zeros((1, 1, 1))
    stages = Stages(table, table[0], table, layers, layers, table, table, np.zeros((1, 4)))
    pool, ends = np.zeros((4, 4)), np.zeros(3, dtype=int)
    fill(stages, stages.to_go(), pool, ends, ends[:0], 0.0, 1.0, 1.0)
    trace(stages, pool, ends, 1.0, 1.0, np.zeros(1, dtype=int))

    zero, one = np.zeros(1), np.ones(1)
    program = Program(one, zero, zero, one, one > 0, sparse.csr_array([[1.0]]), one, one)
    Simplex(program, should_stop=lambda: False).solve_in_steps([])
