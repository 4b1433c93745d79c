"""A first schedule: the units rounded up, and only the other resources' integers left to the solver."""

import math

import numpy as np

from . import thresholds
from .decomposition import Relaxation
from .incumbent import Search
from .mip import solve_core
from .narrowing import hold_outputs


def round_up(search: Search, relaxation: Relaxation) -> None:
    """Offer a schedule with every unit on wherever the mixture has it on at all."""
    model, thermal = search.model, search.thermal
    on = relaxation.programs.nearest(np.where(relaxation.on > 1e-6, 1, -1e-3))
    change = np.diff(on.astype(float), prepend=thermal.fleet.initially_on[:, None])
    x, program = np.zeros(model.program.columns), model.program
    x[thermal.above_min.column] = thermal.above_min.pick(relaxation.above_min)
    for variable, values in ((thermal.on, on), (thermal.start, change > 0), (thermal.stop, change < 0)):
        x[variable.column] = variable.pick(values)
        program = program.fixed(variable.column, x[variable.column])
    if (program.lower >= program.upper)[program.integer].all():
        search.offer(x)
        return
    # Storage has to be free to move the others, unless there are so many that the margin is wide anyway.
    if on.size >= thresholds.HUGE:
        program = hold_outputs(search, relaxation, program, thresholds.DIVED_PRICE_SWING)
    solve_core(search, program, -math.inf)
