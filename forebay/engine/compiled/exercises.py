"""Running all compiled code once, which loads or compiles it."""

import numpy as np
from scipy import sparse

from forebay.case import Case

from ..resources.thermal.fleet import Fleet
from ..resources.thermal.reserve import ReserveLimits
from ..resources.thermal.response.programs import UnitPrograms
from ..solvers.native.simplex import Simplex
from ..solvers.program import Program


def exercise() -> None:
    unit = {"id": "unit", "min_mw": 0, "max_mw": 1, "cost": {}}
    fleet = Fleet(Case.model_validate({"demand_mw": [0, 0], "thermal_units": [unit]}))
    no_awards = np.zeros((0, 1, 2))
    limits = ReserveLimits(np.zeros(0, dtype=bool), no_awards, no_awards, np.zeros((1, 2)), no_awards)
    UnitPrograms(fleet, limits).nearest(np.zeros((1, 2)))

    zero, one = np.zeros(1), np.ones(1)
    program = Program(one, zero, zero, one, one > 0, sparse.csr_array([[1.0]]), one, one)
    Simplex(program, should_stop=lambda: False).solve_in_steps([])
