"""The limits of markets, and what the trade with them costs."""

import numpy as np

from forebay.case import Case
from forebay.case.resources.markets import MARKETS
from forebay.result import Result

from ..awards import Held
from ..kind import Operation, ResourceCheck
from ..shape import Shape, in_order_of
from ..tables import table
from ..violations import Violations


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids(MARKETS.noun, case.markets, result.markets)
    for market in result.markets:
        shape.check_series(market.id, buy_mw=market.buy_mw, sell_mw=market.sell_mw)


def _check(case: Case, result: Result, held: Held, violations: Violations) -> Operation:
    markets, periods = case.markets, case.periods
    ids, schedules = [market.id for market in markets], in_order_of(markets, result.markets)
    bought = table((schedule.buy_mw for schedule in schedules), periods)
    sold = table((schedule.sell_mw for schedule in schedules), periods)
    for verb, mw, limits in (
        ("bought", bought, [market.max_buy_mw for market in markets]),
        ("sold", sold, [market.max_sell_mw for market in markets]),
    ):
        highest = table((np.inf if limit is None else limit for limit in limits), periods)
        violations.at_most("market_range", ids, 0.0, mw, f"what is {verb} is {{}} MW below zero")
        violations.at_most("market_range", ids, mw, highest, f"{{}} MW more is {verb} than its limit allows")
    cost = (bought - sold) * table((market.price_per_mwh for market in markets), periods)
    return Operation({"markets": float(cost.sum()) * case.period_hours}, bought - sold, {"mw": bought - sold})


CHECK = ResourceCheck(MARKETS, _check_shape, _check)
