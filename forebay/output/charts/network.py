"""The charts of lines, links and nodal prices: a line for each of a few, and bands or rows for many."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from forebay.arrays import Floats
from forebay.case import Case
from forebay.result import Result

from ..figures.network import CongestedLine, NodalPrices
from ..precision import Precision
from .canvas import INK, LINE_COLOURS, OFF, Chart, drawing, timeline

_STATES = {"Free": OFF, "At its limit": "#e9a23b", "Overloaded": "#d6283b"}
_DIRECTIONS = {"Most in reverse": "#d9730d", "Idle": OFF, "Most forward": "#1668b8"}
_MOST_LINES = 20
_DEAR, _CHEAP = "#c2452d", "#1668b8"
# A label, the share of buses left out at each end, and a colour.
_BANDS = (("All buses", 0.0, "#e3eaf2"), ("Middle 90%", 0.05, "#b7c9dd"), ("Middle half", 0.25, "#819fc0"))
# One bus at a penalty price must not flatten all the others.
_MOST_REACH_BEYOND_THE_BULK = 2
_MOST_STRIP_ROWS = 150
_FULL_COLOUR_QUANTILE = 0.98


def congestion_chart(case: Case, congested: list[CongestedLine]) -> Chart:
    shown = congested[:_MOST_LINES]
    states = np.array([np.where(item.overload_mw > 0, 2, item.price_per_mwh > 0) for item in shown])
    chart = Chart("When lines are congested", legend=list(_STATES.items())[: states.max() + 1])
    if len(shown) < len(congested):
        chart.note = f"These are the {len(shown)} most congested of {len(congested):,}."
    colours = ListedColormap([*_STATES.values()])
    return timeline(chart, case, [item.line.id for item in shown], states / 2, colours=colours)


def link_chart(case: Case, result: Result) -> Chart:
    chart = Chart("Flows", "Positive in the direction that the table gives.")
    if len(result.links) <= len(LINE_COLOURS):
        with drawing(chart, case, height_in=1.35, unit="MW") as plot:
            plot.zero(width=0.6)
            plot.lines({link.id: link.flow_mw for link in result.links})
        return chart
    flow_mw = np.array([link.flow_mw for link in result.links])
    peak_mw = np.abs(flow_mw).max(axis=1, keepdims=True)
    chart.note, chart.legend = "Each link against its own largest flow.", list(_DIRECTIONS.items())
    cells = (flow_mw / np.where(peak_mw > 0, peak_mw, 1) + 1) / 2
    return timeline(chart, case, [link.id for link in result.links], cells)


def nodal_price_charts(case: Case, prices: NodalPrices, precision: Precision) -> list[Chart]:
    if len(prices.buses) > len(LINE_COLOURS):
        return [_band_chart(case, prices, precision), _congestion_strip(case, prices, precision)]
    chart = Chart("Price at each bus")
    with drawing(chart, case, height_in=1.9, unit="per MWh") as plot:
        plot.lines({prices.buses[bus]: prices.per_mwh[bus] for bus in prices.dearest_first})
        plot.zero()
    return [chart]


def _band_chart(case: Case, prices: NodalPrices, precision: Precision) -> Chart:
    chart, order = Chart("Range over the buses"), prices.dearest_first
    with drawing(chart, case, height_in=2.3, unit="per MWh") as plot:
        for label, share, colour in _BANDS:
            low, high = np.quantile(prices.per_mwh, [share, 1 - share], axis=0)
            plot.area(label, colour, high, low)
        for label, bus, colour in (("Dearest", order[0], _DEAR), ("Cheapest", order[-1], _CHEAP)):
            plot.line(f"{label} on average: {prices.buses[bus]}", colour, prices.per_mwh[bus], width=1.1)
        plot.line("Load-weighted mean", INK, prices.energy_per_mwh)
        plot.axes.use_sticky_edges = False
        if _keep_the_bulk_in_view(plot.axes, prices):
            low, high = map(precision.price, (prices.per_mwh.min(), prices.per_mwh.max()))
            chart.note = f"A few prices run off the chart: the lowest is {low} and the highest {high}."
    return chart


def _keep_the_bulk_in_view(axes: Axes, prices: NodalPrices) -> bool:
    """Limit the value axis to the bulk of the prices, and return whether that cuts any off."""
    bulk = np.append(np.quantile(prices.per_mwh, [0.05, 0.95], axis=0), prices.energy_per_mwh)
    reach = _MOST_REACH_BEYOND_THE_BULK * max(np.ptp(bulk), np.abs(bulk).max() / 2)
    low, high = bulk.min() - reach, bulk.max() + reach
    if not reach or (low <= prices.per_mwh.min() and prices.per_mwh.max() <= high):
        return False
    axes.set_ylim(max(low, prices.per_mwh.min() - reach / 20), min(high, prices.per_mwh.max() + reach / 20))
    return True


def _congestion_strip(case: Case, prices: NodalPrices, precision: Precision) -> Chart:
    order = prices.dearest_first
    groups = np.array_split(order, min(len(order), _MOST_STRIP_ROWS))
    congestion = np.array([prices.per_mwh[group].mean(axis=0) for group in groups]) - prices.energy_per_mwh
    full = _full_colour_at(congestion, precision)
    amount = precision.price(full)
    shades = {f"{amount} or more below": _CHEAP, "At the mean": OFF, f"{amount} or more above": _DEAR}
    chart = Chart("Price against the load-weighted mean", legend=list(shades.items()))
    if len(groups) < len(order):
        chart.note = f"The {len(order):,} buses are averaged into {len(groups)} rows."
    names, cells = [prices.buses[group[0]] for group in groups], (congestion / full + 1) / 2
    return timeline(chart, case, names, cells, row_order="Buses, dearest first", unnamed_height_in=2.2)


def _full_colour_at(congestion_per_mwh: Floats, precision: Precision) -> float:
    least = 10.0**-precision.price_decimals
    sizes = np.abs(congestion_per_mwh)
    shown = sizes[sizes >= least]
    return float(np.quantile(shown, _FULL_COLOUR_QUANTILE, method="higher")) if len(shown) else least
