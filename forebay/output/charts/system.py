"""The charts of the whole system."""

import numpy as np

from forebay.case import Case
from forebay.result import Prices, Result

from ..figures.days import days_of, money_name, money_of
from ..figures.flows import system_flows
from ..figures.members import ThermalFigures, capacity_mw
from ..figures.owner import is_owners, net_sales_mw
from ..precision import Precision
from .canvas import INK, LINE_COLOURS, Band, Chart, drawing
from .thermal import thermal_bands

_CAPACITY = "#fae5b4"
_PRICING_NOTES = {
    "fixed_commitment": "From the dispatch with every start and stop fixed.",
    "convex_hull": "Convex hull prices: those that leave the least uplift.",
}
_BARS = "#3f86c9"
_MOST_DAYS_SET_APART = 62


def dispatch_chart(case: Case, result: Result, units: list[ThermalFigures], precision: Precision) -> Chart:
    bands: list[Band] = []
    for flow in sorted(system_flows(case, result, precision), key=lambda flow: flow.takes):
        if flow.field == "thermal_units":
            bands += thermal_bands(units, case.periods, precision.negligible_mw)
        elif flow.field != "markets" or not is_owners(case):
            bands.append((flow.legend or flow.label, flow.colour, flow.supplied_mw))
    chart = Chart("Dispatch")
    with drawing(chart, case, height_in=2.7, unit="MW") as plot:
        _, below = plot.stack(bands, precision.negligible_mw)
        plot.axes.use_sticky_edges = False
        if is_owners(case):
            plot.line("Net sales", INK, net_sales_mw(case, result), width=1.2)
        else:
            plot.line("Demand", INK, case.demand_mw)
    if below.min() < -precision.negligible_mw and not is_owners(case):
        chart.note = "Supply above the demand line goes into what is drawn below zero."
    return chart


def demand_chart(case: Case) -> Chart:
    """Show where demand leaves the range that the fleet could cover, for a result without a schedule."""
    note = "Capacity counts every available unit and battery, ignoring ramps and stored energy."
    note += " It leaves out what markets offer." if case.markets else ""
    note += " It ignores the network too." if case.network else ""
    chart = Chart("Demand and capacity", note, legend=[("Available capacity", _CAPACITY)])
    with drawing(chart, case, height_in=2.4, unit="MW") as plot:
        plot.stairs(capacity_mw(case), fill=True, color=_CAPACITY)
        plot.line("Demand", INK, case.demand_mw)
    return chart


def price_chart(case: Case, prices: Prices) -> Chart:
    chart = Chart("Prices", _PRICING_NOTES.get(prices.pricing, ""))
    if is_owners(case):
        chart.note += " They are what one MWh more is worth here, which at a limit is not the market's price."
    others = [(f"Reserve: {name}", series) for name, series in prices.reserve_per_mwh.items()]
    others += [(f"Water value: {name}", series) for name, series in prices.water_value_per_mwh.items()]
    if len(others) > len(LINE_COLOURS):
        chart.note += f" {len(others) - len(LINE_COLOURS)} more series are in the JSON and CSV results."
    with drawing(chart, case, height_in=1.7, unit="per MWh") as plot:
        plot.line("Energy, load-weighted" if case.network else "Energy", INK, prices.energy_per_mwh)
        count = min(len(others), len(LINE_COLOURS))
        # Nested products often share a price, so each line is thinner than the one before.
        widths = np.linspace(0.6 + 0.5 * count, 1.1, count)
        for (label, series), colour, width in zip(others, LINE_COLOURS, widths, strict=False):
            plot.line(label, colour, series, width)
        plot.zero()
    return chart


def day_chart(case: Case, result: Result) -> Chart:
    chart, days = Chart(f"{money_name(case)} by day"), days_of(case)
    money, edges = money_of(case, result, days), np.array([0, *(day.stop for day in days)])
    with drawing(chart, case, height_in=1.7, unit="per day", averages=False) as plot:
        if len(days) <= _MOST_DAYS_SET_APART:
            plot.axes.bar((edges[:-1] + edges[1:]) / 2, money, width=0.86 * np.diff(edges), color=_BARS)
        else:
            plot.axes.stairs(money, edges, fill=True, color=_BARS, linewidth=0)
        plot.zero(width=0.6)
    return chart
