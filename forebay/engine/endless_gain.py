"""Whether trade between a model's endless limits gains, so that those limits matter after all."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats
from ..case.derived.reach import stores_of
from .model.whole import Model
from .solvers.highs import Lp
from .solvers.program import Program, reduce

# Per MW, at a usual price of 30.
_NOTICEABLE_GAIN = 1e-6
# A line stops a trade if it is overloaded at this many times the least endless size.
_TRIED_SIZE = 1e3


def gains_without_end(model: Model, endless: float) -> bool:
    """Looks for a direction that lowers the cost, and meets no limit within `endless` of rest.

    Commitments and their costs are left out, so it errs only toward yes. The size is in the model's units.
    """
    rest = _at_rest(model)
    while True:
        directions = _directions(model.program, rest, endless)
        if (reduction := reduce(directions)) is None:
            return True
        x = reduction.fixed_values
        if reduction.program.columns:
            if (solution := Lp(reduction.program, 1, lambda: False).solve(math.inf)) is None:
                return True
            x = reduction.expand(solution.x)
        if directions.objective(x) > -_NOTICEABLE_GAIN:
            return False
        if not model.add_broken_rows(x * endless * _TRIED_SIZE):
            return True


def _at_rest(model: Model) -> Floats:
    """Nothing flows, and every store stays at its first level."""
    rest, families = np.zeros(model.program.columns), model.setting.builder.variables
    names = [name for name in ("battery_level_mwh", "psh_plant_level_mwh") if name in families]
    levels = [columns for name in names for columns in families[name].positions]
    for columns, store in zip(levels, stores_of(model.case), strict=True):
        rest[columns] = np.max(store.min_mwh) if store.initial_mwh is None else store.initial_mwh
    return rest


def _directions(program: Program, rest: Floats, endless: float) -> Program:
    """Steps of up to 1 toward the limits that are far, and none toward the others."""
    # A quadratic cost outgrows any gain.
    is_free: Flags = ~program.integer & (program.quadratic == 0)
    may_fall, may_rise = (
        is_free & (program.lower < rest - endless),
        is_free & (program.upper > rest + endless),
    )
    # A binary with an endless factor lifts its row's limit.
    entries = program.matrix
    is_lift = (np.abs(entries.data) > endless) & ~(may_fall | may_rise)[entries.indices]
    is_lift &= program.upper[entries.indices] > 0
    lifts = sparse.csr_array((entries.data * is_lift, entries.indices, entries.indptr), entries.shape)
    activity = entries @ rest
    least, most = (activity + side.sum(axis=1) for side in (lifts.minimum(0), lifts.maximum(0)))
    is_equality = (program.row_lower == program.row_upper) & (least == most)
    return replace(
        program.relaxed(),
        quadratic=np.zeros(program.columns),
        lower=-may_fall.astype(float),
        upper=may_rise.astype(float),
        row_lower=np.where(~is_equality & (program.row_lower < most - endless), -np.inf, 0),
        row_upper=np.where(~is_equality & (program.row_upper > least + endless), np.inf, 0),
        offset=0.0,
    )
