"""The demand bids' charts: all of them together, then a row for each."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from forebay.case import Case
from forebay.case.periods import by_period
from forebay.result import Result

from ..figures import served_shares, total
from ..flows import SERVED
from .canvas import INK, OFF, Chart, drawing, line, stairs, timeline, value_axis

_DEAREST_FIRST = "Dearest first"
_MOST_ROWS_WITH_IDLE_BIDS = 20


def bid_charts(case: Case, result: Result) -> list[Chart]:
    bids = case.demand_bids
    together = Chart("Served against bid", legend=[("Served", SERVED)])
    with drawing(together, case, height_in=1.35) as axes:
        served_mw = total((bid.mw for bid in result.demand_bids), case.periods)
        stairs(axes, together, served_mw, fill=True, color=SERVED, linewidth=0)
        line(axes, together, "Bid", INK, by_period([bid.max_mw for bid in bids], case.periods).sum(axis=0))
        value_axis(axes, "MW")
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
    colours = LinearSegmentedColormap.from_list("served", [OFF, SERVED])
    timeline(each, case, [bids[index].id for index in order], shares[order], colours, _DEAREST_FIRST)
    return [together, each]
