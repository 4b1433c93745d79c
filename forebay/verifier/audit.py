"""Run every check, and hold the result's own figures against the recomputed cost."""

from ..case import Case
from ..result import Result
from .awards import reserve_held
from .kind import Costs
from .network.shape import check_network_shape
from .resources.kinds import RESOURCE_CHECKS
from .rules import RULE_CHECKS
from .shape import Shape
from .tolerances import tolerances_of
from .violations import Verification, Violations


def verify(case: Case, result: Result) -> Verification:
    """Check a schedule against every rule of the case, unit by unit, and recompute its cost."""
    violations = Violations(tolerances_of(case, result))
    check_shape(case, result, violations)
    if not (misshapen := violations.verdict(None)).valid:
        return misshapen
    held = reserve_held(case, result)
    operations = {kind.resource.kind: kind.check(case, result, held, violations) for kind in RESOURCE_CHECKS}
    if case.network is not None:
        # scipy is slow to load, and one bus has no need of it.
        from .network.branches import check_network

        operations |= check_network(case, case.network, result, operations, violations)
    costs = {part: cost for operation in operations.values() for part, cost in operation.costs.items()}
    for rule in RULE_CHECKS:
        costs |= rule.check(case, result, operations, violations)
    if result.extension:
        costs["extension"] = result.extension.cost
    _check_stated_costs(result, costs, violations)
    return violations.verdict(sum(costs.values()))


def check_shape(case: Case, result: Result, violations: Violations) -> None:
    shape = Shape(case.periods, violations)
    if not result.has_schedule:
        shape.fault(None, f"the result is {result.status} and holds no schedule")
        return
    for kind in RESOURCE_CHECKS:
        kind.check_shape(case, result, shape)
    check_network_shape(case, result, shape)
    for rule in RULE_CHECKS:
        rule.check_shape(case, result, shape)
    known = {
        (kind.resource.kind, member.id) for kind in RESOURCE_CHECKS for member in kind.resource.members(case)
    }
    for item in result.costs if result.cost_breakdown else ():
        if item.id is not None and (item.kind, item.id) not in known:
            shape.fault(item.id, "it has a cost, but the case has no such member")
        shape.check_series(item.id, optional=True, costs=item.by_period)
        shape.check_totals(item.id, over_horizon=[item.over_horizon])


def _check_stated_costs(result: Result, costs: Costs, violations: Violations) -> None:
    total = sum(costs.values())
    allowed = violations.tolerances.cost(sum(map(abs, costs.values())))
    claims = [("total_cost", "total_cost", result.total_cost, total)]
    for part, stated_part in result.cost_breakdown or ():
        claims.append(("cost_breakdown", f"cost_breakdown.{part}", stated_part, costs.get(part, 0)))
    # Whoever edits a schedule and clears its breakdown claims none of the items either.
    if result.costs and result.cost_breakdown:
        itemised = dict.fromkeys(costs, 0.0)
        for item in result.costs:
            itemised[item.part] = itemised.get(item.part, 0) + item.total
        claims += [("costs", f"{part} in costs", own, costs.get(part, 0)) for part, own in itemised.items()]
    for rule, name, stated, actual in claims:
        if stated is not None and not abs(stated - actual) <= allowed:
            text = f"{name} is given as {stated:.12g}, but the schedule makes it {actual:.12g}"
            violations.add(rule, text, amount=abs(stated - actual))
    if result.lower_bound is not None and not result.lower_bound <= total + allowed:
        text = f"lower_bound ({result.lower_bound:.12g}) is above the cost of this schedule ({total:.12g})"
        violations.add("lower_bound", text, amount=result.lower_bound - total)
