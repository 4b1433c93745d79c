"""What is kept of a solved window."""

from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from ..carry import final_state
from ..result import Result, Stats, Window
from .series import commitments, cut
from .spans import Calendar, Span
from .stores import period_cost
from .windows import Attempt, Windows


class Piece(BaseModel):
    window: Window
    result: Result
    """The kept periods, and the state after them. Nothing over the horizon is in it."""
    used: dict[str, float]
    """By constraint over the horizon: its sum from the start of the case to the end of this piece."""
    budget_prices: dict[str, float]
    time_limit_s: float
    ahead: Result | None = None
    """The look-ahead's commitments. Only the latest piece has them."""


def pieces_of(
    windows: Windows, attempt: Attempt, spans: Sequence[Span], calendar: Calendar, seconds: float
) -> Iterator[Piece]:
    """One for each of the spans that were solved together. The last gets the time and the warnings."""
    case, result, origin = attempt.case, attempt.result, spans[0].first
    use = {budget.constraint.id: budget.use(case, result, origin) for budget in windows.budgets}
    cost = period_cost(case, result)
    for span in spans:
        first, edge, is_last = span.first - origin, span.edge - origin, span is spans[-1]
        kept = cut(result, first, edge)
        kept.constraints = [schedule for schedule in kept.constraints if schedule.id not in use]
        kept.costs = [
            item.model_copy(update={"over_horizon": 0.0}) for item in kept.costs if any(item.by_period)
        ]
        if kept.prices:
            kept.prices.constraints = {
                id: own for id, own in kept.prices.constraints.items() if id not in use
            }
        kept.final_state, kept.settlement, kept.cost_breakdown = final_state(case, result, edge), None, None
        if not is_last:
            kept.warnings, kept.stats = [], Stats()
        prices = result.prices.constraints if result.prices else {}
        yield Piece(
            window=Window(
                first_period=span.first,
                periods=edge - first,
                look_ahead_periods=case.periods - edge,
                start=calendar.start(span.first),
                status=result.status,
                gap=result.gap,
                cost=float(cost[first:edge].sum()),
                seconds=round(seconds * is_last, 4),
            ),
            result=kept,
            used={id: attempt.used[id] + float(own[:edge].sum()) for id, own in use.items()},
            budget_prices={id: prices.get(id, [0.0])[0] for id in use},
            time_limit_s=case.options.time_limit_s,
            ahead=commitments(result, edge) if is_last and edge < case.periods else None,
        )
