"""What is kept of a solved window, and what its periods cost."""

from collections.abc import Iterator, Sequence

import numpy as np
from pydantic import BaseModel

from ..arrays import Floats
from ..carry import final_state
from ..case import Case
from ..case.resources.batteries import BATTERIES
from ..case.resources.psh import PSH
from ..result import CostItem, Result, Stats, Window
from .series import commitments, cut
from .spans import Calendar, Span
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
    """Cut a piece for each of the spans solved together. The last gets the time and the warnings."""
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


def final_credits(case: Case, result: Result) -> Iterator[tuple[CostItem, Floats]]:
    """The credit on each store's final level, as a cost. With each, the same by the periods that gain it."""
    assert result.final_state is not None
    for plant, run, after in zip(
        case.psh_plants, result.psh_plants, result.final_state.psh_plants, strict=True
    ):
        gained = np.diff(run.level_mwh, prepend=plant.reservoir.initial_mwh)
        gained[-1] += sum(water.mwh for water in after.in_transit)
        gained[0] -= sum(water.mwh for water in plant.reservoir.in_transit)
        cost = -(plant.reservoir.final_value_per_mwh or 0) * gained
        yield CostItem(part="stored_water", kind=PSH.kind, id=plant.id, over_horizon=cost.sum()), cost
    for battery, own in zip(case.batteries, result.batteries, strict=True):
        cost = -(battery.final_value_per_mwh or 0) * np.diff(own.level_mwh, prepend=battery.initial_mwh or 0)
        yield CostItem(part="batteries", kind=BATTERIES.kind, id=battery.id, over_horizon=cost.sum()), cost


def period_cost(case: Case, result: Result) -> Floats:
    """A store's credit is spread over the periods. The penalties over the horizon are left out."""
    series = [np.array(item.by_period) for item in result.costs if item.by_period]
    return sum([*series, *(cost for _, cost in final_credits(case, result))], np.zeros(case.periods))
