"""Users' own constraints."""

import numpy as np

from ..case import Case, Constraint
from ..case.rules.constraints import Directory, Target, Term
from ..result import ConstraintSchedule, Result
from .kind import Costs, Operations, RuleCheck
from .shape import Shape
from .tables import Table, row
from .tolerances import ABSOLUTE_TOLERANCE, LAST_DIGITS, RELATIVE_TOLERANCE, Tolerances
from .violations import Violations

# Of a tolerance: what a solver's arithmetic can leave in a power that is written as zero.
_ROUNDED_AWAY = 1e-4


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids("constraint", case.constraints, result.constraints, all_needed=False)
    over_horizon = {constraint.id for constraint in case.constraints if constraint.over == "horizon"}
    for stated in result.constraints:
        check = shape.check_totals if stated.id in over_horizon else shape.check_series
        check(stated.id, optional=True, value=stated.value, missed=stated.missed)


def _check(case: Case, result: Result, operations: Operations, violations: Violations) -> Costs:
    if not case.constraints:
        return {}
    directory = Directory(case)
    stated = {schedule.id: schedule for schedule in result.constraints}
    cost = 0.0
    for constraint in case.constraints:
        value, allowed = _sum_of_terms(case, constraint, directory, operations, violations.tolerances)
        below = np.maximum(np.subtract(-np.inf if constraint.min is None else constraint.min, value), 0)
        above = np.maximum(np.subtract(value, np.inf if constraint.max is None else constraint.max), 0)
        if constraint.penalty_per_unit is None:
            _report(violations, "constraint", constraint, below, allowed, "the sum is {} below the minimum")
            _report(violations, "constraint", constraint, above, allowed, "the sum is {} above the maximum")
        else:
            # A singular network, which is a violation of its own, leaves its flows NaN.
            cost += constraint.penalty_per_unit * float(np.nansum(below + above))
        if constraint.id in stated:
            _check_stated(constraint, stated[constraint.id], value, below + above, allowed, violations)
    return {"constraint_penalties": cost}


def _sum_of_terms(
    case: Case, constraint: Constraint, directory: Directory, operations: Operations, tolerances: Tolerances
) -> tuple[Table, Table]:
    """The sum and its tolerance: by period, or as one number for the horizon."""
    over_horizon = constraint.over == "horizon"
    value, allowed = np.zeros(case.periods), np.zeros(case.periods)
    for term in constraint.terms:
        quantity = _quantity(term, directory.target(term), operations)
        weight = case.period_hours if over_horizon and term.quantity != "start" else 1
        factor = row(term.factor, case.periods) * weight
        value += factor * quantity
        if term.quantity in ("on", "start"):
            # A count is exact, so its factor, however large, must not hide a miss in the other terms.
            size = np.abs(factor) * quantity
            allowed += ABSOLUTE_TOLERANCE * np.minimum(size, 1) + LAST_DIGITS * size
        else:
            # Nor must the factor of a member that does nothing.
            size = np.abs(factor)
            most = size * np.abs(quantity) + np.maximum(_ROUNDED_AWAY * size, 1) * tolerances.mw(quantity)
            allowed += np.minimum(size * tolerances.mw(quantity), most)
    return (value.sum(keepdims=True), allowed.sum(keepdims=True)) if over_horizon else (value, allowed)


def _quantity(term: Term, target: Target, operations: Operations) -> Table:
    operation = operations[target.owner]
    if target.unit is None:
        return np.asarray(operation.quantities[term.quantity][target.member])
    return np.asarray(operation.unit_quantities[target.member][term.quantity][target.unit])


def _check_stated(
    constraint: Constraint,
    stated: ConstraintSchedule,
    value: Table,
    missed: Table,
    allowed: Table,
    violations: Violations,
) -> None:
    for rule, name, given, actual in (
        ("constraint_value", "value", stated.value, value),
        ("constraint_missed", "missed", stated.missed, missed),
    ):
        if given:
            text = name + " differs by {} from what the schedule makes it"
            error = np.abs(actual - given)
            _report(violations, rule, constraint, error, allowed + RELATIVE_TOLERANCE * np.abs(actual), text)


def _report(
    violations: Violations, rule: str, constraint: Constraint, amounts: Table, allowed: Table, text: str
) -> None:
    broken = amounts > allowed
    if constraint.over == "period":
        violations.where(rule, [constraint.id], broken, text, amounts)
    elif broken[0]:
        text = "over the horizon, " + text.format(f"{amounts[0]:.6g}")
        violations.add(rule, text, id=constraint.id, amount=float(amounts[0]))


CHECK = RuleCheck(_check_shape, _check)
