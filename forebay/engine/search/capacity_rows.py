"""Rows that the model already implies, stated so that a solver can cut from them."""

import numpy as np

from forebay.case.periods import by_period

from ..build import Model
from ..solvers.program import Program


def with_capacity_rows(model: Model, program: Program) -> Program:
    """Committed capacity covers demand and reserve: a knapsack in the integers of each period."""
    case, thermal, fleet = model.case, model.thermal, model.thermal.fleet
    lost_at_start = np.maximum(fleet.room - fleet.start_room, 0)
    lost_at_stop = np.maximum(fleet.room - fleet.stop_room, 0)
    # A run of one period loses the larger of the two, not their sum.
    lost_at_stop = np.where(fleet.min_up == 1, np.maximum(lost_at_stop - lost_at_start, 0), lost_at_stop)
    capacity = (
        (fleet.min_mw + fleet.room)[:, None] * thermal.on
        - lost_at_start[:, None] * thermal.start
        - lost_at_stop[:, None] * thermal.stop.following()
    )
    supply = sum((psh.most_mw for psh in model.plants), capacity.total())
    supply += model.shortfall_mw + model.reserve_shortfall_mw.total()
    supply += model.renewable_mw.total().value(program.upper)
    needs = [case.demand_mw, *(product.requirement_mw for product in case.reserves)]
    spare = supply - by_period(needs, case.periods).sum(axis=0)
    return program.with_rows(spare.matrix(program.columns), -spare.constant, np.full(case.periods, np.inf))
