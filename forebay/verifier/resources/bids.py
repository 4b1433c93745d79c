"""The rules and value of demand bids."""

from forebay.case import Case
from forebay.case.resources.bids import BIDS
from forebay.result import Result

from ..awards import Held, check_margins
from ..kind import Operation, ResourceCheck
from ..shape import Shape, in_order_of
from ..tables import table
from ..violations import Violations


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids(BIDS.noun, case.demand_bids, result.demand_bids)
    for bid in result.demand_bids:
        shape.check_series(bid.id, mw=bid.mw)


def _check(case: Case, result: Result, held: Held, violations: Violations) -> Operation:
    bids, periods = case.demand_bids, case.periods
    ids = [bid.id for bid in bids]
    mw = table((schedule.mw for schedule in in_order_of(bids, result.demand_bids)), periods)
    highest = table((bid.max_mw for bid in bids), periods)
    violations.at_most("bid_range", ids, 0.0, mw, "what is served is {} MW below zero")
    violations.at_most("bid_range", ids, mw, highest, "is served {} MW more than it bid for")
    check_margins(ids, mw, held.up_and_down(BIDS.kind, ids), (mw, highest - mw), violations)
    value = mw * table((bid.price_per_mwh for bid in bids), periods)
    return Operation({"demand_bids": -float(value.sum()) * case.period_hours}, -mw, {"mw": mw})


CHECK = ResourceCheck(BIDS, _check_shape, _check)
