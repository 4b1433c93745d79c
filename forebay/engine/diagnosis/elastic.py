"""The least that would have to give for a schedule to exist, integrality included."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from forebay.arrays import Floats
from forebay.result import Reason

from ..build import Model, build_model
from ..model.linear import Variable
from ..search.incumbent import Search
from ..solvers.interface import Request
from . import reasons
from .reasons import by_period_reasons, final_level_reason

# Per MWh. Targets give way before demand does, and the reservoir's walls last.
_RESERVE_WEIGHT = 0.2
_FINAL_LEVEL_WEIGHT = 0.3
_DEMAND_WEIGHT = 1.0
_LEVEL_LIMIT_WEIGHT = 20.0


def elastic_reasons(search: Search) -> list[Reason] | None:
    """None if time runs out first; empty if nothing has to give."""
    model = build_model(search.model.case, elastic=True, fleet=search.model.thermal.fleet)
    cost = np.zeros(model.program.columns)
    for slack, weight, _ in _power_slacks(model):
        cost[slack.column] = weight * model.case.period_hours
    for psh in model.plants:
        cost[psh.reservoir.missing_mwh.column] = _LEVEL_LIMIT_WEIGHT
        cost[psh.reservoir.final_miss_mwh.column] = _FINAL_LEVEL_WEIGHT
    program = replace(model.program, cost=cost, quadratic=np.zeros_like(cost), offset=0.0)
    request = Request(
        gap=1e-3,
        seconds=search.seconds_left,
        threads=search.threads,
        should_stop=lambda bound: search.interrupted,
    )
    outcome = search.solver.solve_mip(program, request)
    if outcome.x is None:
        return None
    found = list(_read(model, outcome.x))
    if found and not outcome.finished:
        found.append(Reason(message="Time ran out, so smaller changes than these may be enough."))
    return found


def _power_slacks(model: Model) -> Iterator[tuple[Variable, float, tuple[str, str | None]]]:
    """Those of hard limits only: a priced one is no cause of infeasibility."""
    penalties = model.case.penalties
    if penalties.shortfall_per_mwh is None:
        yield model.shortfall_mw, _DEMAND_WEIGHT, (reasons.TOO_MUCH_DEMAND, None)
    if penalties.surplus_per_mwh is None:
        yield model.surplus_mw, _DEMAND_WEIGHT, (reasons.TOO_LITTLE_DEMAND, None)
    for index, product in enumerate(model.case.reserves):
        if product.shortfall_per_mwh is None:
            yield model.reserve_shortfall_mw[index], _RESERVE_WEIGHT, (reasons.TOO_LITTLE_RESERVE, product.id)


def _read(model: Model, x: Floats) -> Iterator[Reason]:
    for slack, _, (text, owner) in _power_slacks(model):
        yield from by_period_reasons(text, slack.value(x), owner)
    for psh in model.plants:
        added, removed = psh.reservoir.missing_mwh.value(x)
        yield from by_period_reasons(reasons.LEVEL_TOO_LOW, added, psh.plant.id)
        yield from by_period_reasons(reasons.LEVEL_TOO_HIGH, removed, psh.plant.id)
        miss = psh.reservoir.final_miss_mwh.value(x).sum()
        yield from final_level_reason(psh.plant.id, miss, model.case.periods - 1)
