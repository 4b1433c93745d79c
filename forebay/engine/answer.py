"""Writing a solution down as a Result, and letting none out that fails the verifier."""

import math

from ..carry import final_state
from ..case import Case
from ..case.scale import rounded
from ..errors import SolveError
from ..result import CostBreakdown, Prices, Result, Status
from ..verifier import verify
from .model.whole import Model
from .pricing.final import Solution
from .pricing.settlement import settle
from .search.incumbent import relative_gap


def empty_result(case: Case, status: Status) -> Result:
    return Result(status=status, name=case.name, start=case.start, period_minutes=case.period_minutes)


def verified_result(case: Case, model: Model, solution: Solution, bound: float) -> Result:
    """A `feasible` result. Raises SolveError if the schedule breaks a rule or undercuts the bound."""
    result, units, x = empty_result(case, "feasible"), model.units, solution.x
    outcomes = [
        resource.read(x, own) for resource, own in zip(model.resources, solution.recovered, strict=True)
    ]
    costs = dict.fromkeys(CostBreakdown.model_fields, 0.0)
    for resource, outcome in zip(model.resources, outcomes, strict=True):
        setattr(result, resource.declared.field, outcome.schedules)
        outcome.costs["reserve_offers"] = resource.reserve_cost.value(x).sum(axis=1)
        costs |= {name: costs[name] + by_member.sum() for name, by_member in outcome.costs.items()}
    for rule in model.rules:
        costs |= rule.write(x, outcomes, result)
    cost, parts = sum(costs.values()), {name: units.money(amount) for name, amount in costs.items()}
    result.total_cost, result.cost_breakdown = rounded(sum(parts.values()), 14), CostBreakdown(**parts)
    if bound > -math.inf:
        if relative_gap(cost, bound) < -1e-6:
            raise SolveError("The solver's bound is above the cost of a schedule, so it cannot be trusted.")
        result.lower_bound = min(result.total_cost - units.money(cost - bound), result.total_cost)
        result.gap = relative_gap(result.total_cost, result.lower_bound, units.scale.money)

    verification = verify(case, result)
    if not verification.valid:
        found = "; ".join(violation.message for violation in verification.violations[:3])
        raise SolveError(f"The solver's schedule failed verification and is withheld: {found}")
    result.final_state = final_state(case, result)
    if solution.row_duals is not None:
        fields = {
            name: value for part in model.parts for name, value in part.prices(x, solution.row_duals).items()
        }
        result.prices = Prices(**{"water_value_per_mwh": {}} | fields)
        result.settlement = settle(model, outcomes, result, result.prices)
    return result
