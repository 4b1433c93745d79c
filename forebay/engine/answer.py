"""Writing a solution down as a Result, and letting none out that fails the verifier."""

import math
from collections.abc import Mapping

from ..arrays import Floats
from ..carry import final_state
from ..case import Case
from ..case.derived.scale import rounded
from ..errors import SolveError
from ..result import CostBreakdown, CostItem, Prices, Result, Status
from ..verifier import verify
from .model.whole import Model
from .pricing.final import Solution
from .pricing.settlement import settle
from .search.state import relative_gap


def empty_result(case: Case, status: Status) -> Result:
    return Result(status=status, name=case.name, start=case.start, period_minutes=case.period_minutes)


def verified_result(case: Case, model: Model, solution: Solution, bound: float) -> Result:
    """A `feasible` result. Raises SolveError if the schedule breaks a rule or undercuts the bound."""
    result, units, x = empty_result(case, "feasible"), model.units, solution.x
    outcomes = [
        resource.read(x, own) for resource, own in zip(model.resources, solution.recovered, strict=True)
    ]
    costs = dict.fromkeys(CostBreakdown.model_fields, 0.0)

    def charge(by_period: Mapping[str, Floats], over_horizon: Mapping[str, float], **owner: str) -> None:
        for part in {**by_period, **over_horizon}:
            series, rest = by_period[part].tolist() if part in by_period else [], over_horizon.get(part, 0.0)
            if any(series) or rest:
                costs[part] += sum(series) + rest
                listed = [units.money(amount) if amount else 0.0 for amount in series] if any(series) else []
                item = CostItem(part=part, by_period=listed, over_horizon=units.money(rest), **owner)
                result.costs.append(item)

    for resource, outcome in zip(model.resources, outcomes, strict=True):
        setattr(result, resource.declared.field, outcome.schedules)
        outcome.costs["reserve_offers"] = resource.reserve_cost.value(x)
        for member, id in enumerate(resource.ids):
            by_period, over_horizon = (
                {part: amounts[member] for part, amounts in table.items()}
                for table in (outcome.costs, outcome.costs_over_horizon)
            )
            charge(by_period, over_horizon, kind=resource.declared.kind, id=id)
    for rule in model.rules:
        charge(rule.write(x, outcomes, result), rule.costs_over_horizon(x))
    cost, parts = sum(costs.values()), {name: units.money(amount) for name, amount in costs.items()}
    result.total_cost, result.cost_breakdown = rounded(sum(parts.values()), 14), CostBreakdown(**parts)
    if bound > -math.inf:
        if relative_gap(cost, bound) < -1e-6:
            raise SolveError("The solver's bound is above the cost of a schedule, so it cannot be trusted.")
        result.lower_bound = min(result.total_cost - units.money(cost - bound), result.total_cost)
        result.gap = relative_gap(result.total_cost, result.lower_bound, units.scale.money)

    units.restore(result)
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
        result.settlement = settle(case, result, result.prices)
    return result
