"""The pieces of a roll as one result, and letting none out that fails the verifier."""

from collections import defaultdict
from collections.abc import Sequence

from ..carry import final_state
from ..case import Case
from ..case.derived.scale import rounded
from ..case.derived.window import window, with_values
from ..engine.pricing.settlement import settle
from ..errors import SolveError
from ..result import ConstraintSchedule, CostBreakdown, CostItem, Prices, Result, Stats
from ..result.schema import summed_steps
from ..verifier import verify
from .budgets import Budget
from .pieces import Piece, final_credits, period_cost
from .series import joined
from .stores import stores_of, without_cycles


def first_periods(case: Case, periods: int) -> Case:
    """The case's first periods, without what only the end of the whole case has to meet."""
    part = window(without_cycles(case), 0, periods)
    ends = {(*store.path, name): None for store in stores_of(part) for name in ("final_mwh", "final_min_mwh")}
    by_period = [constraint for constraint in part.constraints if constraint.over == "period"]
    freed: Case = with_values(part, {**ends, ("constraints",): by_period})
    return freed


def verified_whole(case: Case, pieces: Sequence[Piece], budgets: Sequence[Budget]) -> Result:
    """A `feasible` result without warnings. Raises SolveError if it breaks a rule of the case."""
    result = joined([piece.result for piece in pieces], [piece.window.periods for piece in pieces])
    result.status, result.start, result.lower_bound, result.gap = "feasible", case.start, None, None
    result.warnings, result.windows, result.stats = [], [], _stats(pieces)
    result.prices = _prices(result.prices, pieces)
    result.final_state = final_state(case, result)
    _add_costs(case, result, _add_budgets(case, result, pieces, budgets))
    if broken := verify(case, result).violations:
        found = "; ".join(violation.message for violation in broken[:3])
        raise SolveError(f"The joined schedule failed verification and is withheld: {found}")
    result.settlement = settle(case, result, result.prices) if result.prices else None
    for own in (piece.window for piece in pieces):
        cost = sum(result.period_cost[own.first_period : own.first_period + own.periods])
        result.windows.append(own.model_copy(update={"cost": rounded(cost)}))
    return result


def _prices(series: Prices | None, pieces: Sequence[Piece]) -> Prices | None:
    each = [piece.result.prices for piece in pieces if piece.result.prices]
    if series is None or len(each) < len(pieces):
        return None
    binding = [
        limit.model_copy(update={"period": piece.window.first_period + limit.period})
        for piece, prices in zip(pieces, each, strict=True)
        for limit in prices.binding_limits
    ]
    rule = series.pricing if all(own.pricing == series.pricing for own in each) else "fixed_commitment"
    changes = {"binding_limits": binding, "pricing": rule, "dual_value": None, "dual_gap": None}
    return series.model_copy(update=changes)


def _add_budgets(case: Case, result: Result, pieces: Sequence[Piece], budgets: Sequence[Budget]) -> float:
    """Add the constraints over the horizon to the result, and return their penalties."""
    schedules, penalties = {schedule.id: schedule for schedule in result.constraints}, 0.0
    prices = dict(result.prices.constraints) if result.prices else {}
    for budget in budgets:
        id, penalty = budget.constraint.id, budget.constraint.penalty_per_unit or 0
        value = pieces[-1].used[id]
        schedules[id] = ConstraintSchedule(
            id=id, value=[rounded(value)], missed=[rounded(budget.missed(value))]
        )
        prices[id] = [
            rounded(sum(own.budget_prices[id] * own.window.periods for own in pieces) / case.periods)
        ]
        penalties += penalty * budget.missed(value)
    result.constraints = [schedules[item.id] for item in case.constraints]
    if result.prices:
        result.prices.constraints = {item.id: prices[item.id] for item in case.constraints}
    return penalties


def _add_costs(case: Case, result: Result, final_penalties: float) -> None:
    """The windows gave the costs by period. Those over the horizon are the whole case's own."""
    by_period = period_cost(case, result)
    by_period[-1] += final_penalties
    result.period_cost = list(map(rounded, by_period.tolist()))
    items = {(item.part, item.kind, item.id): item for item in result.costs}
    penalties = CostItem(part="constraint_penalties", over_horizon=final_penalties)
    for end in (penalties, *(credit for credit, _ in final_credits(case, result))):
        if end.over_horizon:
            items.setdefault((end.part, end.kind, end.id), end).over_horizon = rounded(end.over_horizon)
    result.costs, parts = list(items.values()), dict.fromkeys(CostBreakdown.model_fields, 0.0)
    for item in result.costs:
        parts[item.part] += item.total
    result.cost_breakdown = CostBreakdown(**{part: rounded(amount) for part, amount in parts.items()})
    result.total_cost = rounded(sum(amount for _, amount in result.cost_breakdown), 14)


def _stats(pieces: Sequence[Piece]) -> Stats:
    """Times, nodes and steps are sums, and the sizes those of the largest window."""
    each, seconds = [piece.result.stats for piece in pieces], defaultdict[str, float](float)
    for stats in each:
        for phase, spent in stats.seconds.items():
            seconds[phase] += spent
    seconds["total"] = sum(piece.window.seconds for piece in pieces)
    sums = {
        "seconds": {phase: round(spent, 4) for phase, spent in seconds.items()},
        "nodes": sum(stats.nodes for stats in each),
        "steps": summed_steps(step for stats in each for step in stats.steps),
        "solvers_used": list(dict.fromkeys(name for stats in each for name in stats.solvers_used)),
    }
    return max(each, key=lambda stats: stats.variables).model_copy(update=sums)
