"""The charts of markets and of demand bids."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from numpy.typing import ArrayLike

from forebay.arrays import Floats
from forebay.case import Case
from forebay.case.periods import by_period
from forebay.result import Result

from ..figures.days import days_of
from ..figures.flows import SERVED
from ..figures.members import served_shares, total
from ..figures.owner import is_owners, market_prices, net_sales_mw
from ..labels import period_starts
from ..precision import Precision
from .canvas import INK, LINE_COLOURS, OFF, Chart, drawing, periods_per_step, timeline

_GIVING, _TAKING = "#8fb6e3", "#f6d58e"
_SHADES = LinearSegmentedColormap.from_list("activity", [_TAKING, "white", _GIVING], N=255)
_HOW_TO_READ = "The deeper the shade, the more power."
# So that a small power shows too.
_FAINTEST = 0.3
_DEAREST_FIRST = "Dearest first"
_MOST_ROWS_WITH_IDLE_BIDS = 20


def trade_charts(case: Case, result: Result, precision: Precision) -> list[Chart]:
    """Chart the prices, with an owner's value of water. The schedule is behind them, or apart if long."""
    series = [
        (f"Price: {market.id}", row) for market, row in zip(case.markets, market_prices(case), strict=True)
    ]
    if is_owners(case) and result.prices:
        series += [
            (f"Water value: {id}", np.array(row)) for id, row in result.prices.water_value_per_mwh.items()
        ]
    colours = (INK, *LINE_COLOURS)
    is_long = periods_per_step(case) * case.period_hours > 12 > case.period_hours
    chart = Chart("Market prices") if is_long else Chart("Prices and the schedule", _HOW_TO_READ)
    if len(series) > len(colours):
        chart.note += f" {len(series) - len(colours)} more series are in the CSV and Excel results."
    giving, taking, mw = _activity(case, result)
    share = np.abs(mw) / max(np.abs(mw).max(), precision.negligible_mw)
    shade = np.sign(mw) * (np.abs(mw) > precision.negligible_mw) * (_FAINTEST + (1 - _FAINTEST) * share)
    with drawing(chart, case, height_in=2.1, unit="per MWh") as plot:
        for (label, values), colour in zip(series, colours, strict=False):
            plot.line(label, colour, values, width=1.8 if colour == INK else 1.2)
        plot.zero(width=0.6)
        if not is_long:
            _shade(plot.axes, case, [shade], plot.axes.get_ylim())
    charts = [chart, _time_of_day_chart(case, shade)] if is_long else [chart]
    charts[-1].legend += [(giving, _GIVING), (taking, _TAKING)]
    return charts


def _shade(axes: Axes, case: Case, cells: ArrayLike, heights: tuple[float, float]) -> None:
    extent = (0, case.periods, *heights)
    axes.imshow(cells, cmap=_SHADES, vmin=-1, vmax=1, aspect="auto", interpolation="none", extent=extent)


def _time_of_day_chart(case: Case, shade: Floats) -> Chart:
    """Shade the schedule with a column for each day."""
    days, rows = days_of(case), round(24 / case.period_hours)
    hours = [moment.hour + moment.minute / 60 for moment in period_starts(case)]
    row = (np.array(hours) / case.period_hours).astype(int) if hours else np.arange(case.periods)
    cells = np.zeros((rows, len(days)))
    for column, (_, first, stop) in enumerate(days):
        cells[row[first:stop] % rows, column] = shade[first:stop]
    chart = Chart("The schedule by time of day", _HOW_TO_READ)
    with drawing(chart, case, height_in=1.9, unit=None, averages=False) as plot:
        _shade(plot.axes, case, cells, (24, 0))
        plot.axes.set_yticks(range(0, 25, 6), [f"{hour:02}:00" for hour in range(0, 25, 6)])
    return chart


def _activity(case: Case, result: Result) -> tuple[str, str, Floats]:
    """The words for giving power and for taking it, and the net power of storage or of the trade."""
    stores = [schedule.net_mw for schedule in (*result.psh_plants, *result.batteries)]
    if is_owners(case) and stores:
        giving, taking = ("Generating", "Pumping") if case.psh_plants else ("Discharging", "Charging")
        return giving, taking, total(stores, case.periods)
    return "Selling", "Buying", net_sales_mw(case, result)


def bid_charts(case: Case, result: Result) -> list[Chart]:
    """Chart all the bids together, and then with a row for each."""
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
