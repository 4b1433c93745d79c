"""The demand bids' charts: all of them together, then a row for each."""

import numpy as np

from forebay.case import Case
from forebay.case.periods import by_period
from forebay.result import Result

from ..figures.flows import SERVED
from ..figures.members import served_shares, total
from .canvas import INK, OFF, Chart, drawing, timeline

_DEAREST_FIRST = "Dearest first"
_MOST_ROWS_WITH_IDLE_BIDS = 20


def bid_charts(case: Case, result: Result) -> list[Chart]:
    bids = case.demand_bids
    together = Chart("Served against bid")
    with drawing(together, case, height_in=1.35, unit="MW") as plot:
        plot.area("Served", SERVED, total((bid.mw for bid in result.demand_bids), case.periods))
        plot.line("Bid", INK, by_period([bid.max_mw for bid in bids], case.periods).sum(axis=0))
    prices = by_period([bid.price_per_mwh for bid in bids], case.periods).mean(axis=1)
    order, shares = np.argsort(-prices, kind="stable"), served_shares(case, result)
    note = f"{_DEAREST_FIRST}. Blank where nothing is bid."
    is_served = np.nansum(shares, axis=1) > 0
    if len(bids) > _MOST_ROWS_WITH_IDLE_BIDS and not is_served.all():
        order = order[is_served[order]]
        note += f" Not shown: the {len(bids) - len(order):,} never served."
    if len(bids) == 1 or not len(order):
        return [together]
    each = Chart("Share served by bid", note, legend=[("Not served", OFF), ("Served in full", SERVED)])
    ids = [bids[index].id for index in order]
    return [together, timeline(each, case, ids, shares[order], row_order=_DEAREST_FIRST)]
