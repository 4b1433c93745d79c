"""Run every check, and hold the result's own figures against the recomputed cost."""

from ..case import Case
from ..result import Result
from .balance import check_balance, check_renewables
from .plants import check_plants
from .reserves import check_reserves, reserve_held
from .shape import check_shape
from .thermal import check_thermal
from .violations import Verification, Violations

# A cost that was rounded to the cent still passes.
_ABSOLUTE_COST_TOLERANCE = 0.005
_RELATIVE_COST_TOLERANCE = 1e-8


def verify(case: Case, result: Result) -> Verification:
    """Check a schedule against every rule of the case, unit by unit, and recompute its cost."""
    violations = Violations()
    check_shape(case, result, violations)
    if not (misshapen := violations.verdict(None)).valid:
        return misshapen
    held = reserve_held(case, result)
    costs = (
        check_thermal(case, result, held, violations)
        | check_plants(case, result, held, violations)
        | check_renewables(case, result, violations)
        | check_reserves(case, result, violations)
        | check_balance(case, result, violations)
    )
    _check_stated_costs(result, costs, violations)
    return violations.verdict(sum(costs.values()))


def _check_stated_costs(result: Result, costs: dict[str, float], violations: Violations) -> None:
    total = sum(costs.values())
    allowed = _ABSOLUTE_COST_TOLERANCE + _RELATIVE_COST_TOLERANCE * sum(map(abs, costs.values()))
    claims = [("total_cost", "total_cost", result.total_cost, total)]
    for part, stated_part in result.cost_breakdown or ():
        claims.append(("cost_breakdown", f"cost_breakdown.{part}", stated_part, costs.get(part, 0)))
    for rule, name, stated, actual in claims:
        if stated is not None and not abs(stated - actual) <= allowed:
            text = f"{name} is given as {stated:.12g}, but the schedule makes it {actual:.12g}"
            violations.add(rule, text, amount=abs(stated - actual))
    if result.lower_bound is not None and not result.lower_bound <= total + allowed:
        text = f"lower_bound ({result.lower_bound:.12g}) is above the cost of this schedule ({total:.12g})"
        violations.add("lower_bound", text, amount=result.lower_bound - total)
