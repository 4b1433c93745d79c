"""The charts of the whole system."""

import numpy as np

from forebay.arrays import Floats
from forebay.case import Case
from forebay.case.periods import by_period
from forebay.result import Prices, Result

from ..figures import ThermalFigures
from ..flows import system_flows
from ..owner import is_owners, net_sales_mw
from ..precision import Precision
from .canvas import INK, LINE_COLOURS, MUTED, Chart, drawing, line, stairs, value_axis
from .thermal import Band, thermal_bands

_CAPACITY = "#fae5b4"
_PRICING_NOTES = {
    "fixed_commitment": "From the dispatch with every start and stop fixed.",
    "convex_hull": "Convex hull prices: those that leave the least uplift.",
}


def dispatch_chart(case: Case, result: Result, units: list[ThermalFigures], precision: Precision) -> Chart:
    bands: list[Band] = []
    for flow in sorted(system_flows(case, result, precision), key=lambda flow: flow.takes):
        if flow.field == "thermal_units":
            bands += thermal_bands(units, case.periods, precision.negligible_mw)
        elif flow.field != "markets" or not is_owners(case):
            bands.append((flow.legend or flow.label, flow.colour, flow.supplied_mw))
    chart, above, below = Chart("Dispatch"), np.zeros(case.periods), np.zeros(case.periods)
    with drawing(chart, case, height_in=2.7) as axes:
        for label, colour, mw in bands:
            if np.abs(mw).max() > precision.negligible_mw:
                # Each side alone, or a step that is the mean of many periods would mix their bases.
                for base, part in ((above, np.maximum(mw, 0)), (below, np.minimum(mw, 0))):
                    if part.any():
                        stairs(axes, chart, base + part, baseline=base, fill=True, color=colour, linewidth=0)
                chart.legend.append((label, colour))
                above, below = above + np.maximum(mw, 0), below + np.minimum(mw, 0)
        axes.use_sticky_edges = False
        if is_owners(case):
            line(axes, chart, "Net sales", INK, net_sales_mw(case, result), width=1.2)
        else:
            line(axes, chart, "Demand", INK, case.demand_mw)
        value_axis(axes, "MW")
    if below.min() < -precision.negligible_mw and not is_owners(case):
        chart.note = "Supply above the demand line goes into what is drawn below zero."
    return chart


def demand_chart(case: Case) -> Chart:
    """For a result without a schedule: where demand leaves the range that the fleet could cover."""
    note = "Capacity counts every available unit and battery, ignoring ramps and stored energy."
    note += " It leaves out what markets offer." if case.markets else ""
    note += " It ignores the network too." if case.network else ""
    chart = Chart("Demand and capacity", note, legend=[("Available capacity", _CAPACITY)])
    with drawing(chart, case, height_in=2.4) as axes:
        stairs(axes, chart, capacity_mw(case), fill=True, color=_CAPACITY)
        line(axes, chart, "Demand", INK, case.demand_mw)
        value_axis(axes, "MW")
    return chart


def capacity_mw(case: Case) -> Floats:
    thermal, psh = case.thermal_units, [unit for plant in case.psh_plants for unit in plant.units]
    ratings = [unit.max_mw for unit in thermal] + [unit.gen_max_mw or 0 for unit in psh]
    available = [unit.available for unit in thermal] + [unit.available for unit in psh]
    offers = [unit.max_mw for unit in case.renewable_units]
    offers += [battery.discharge_max_mw for battery in case.batteries]
    by_unit = np.maximum(by_period(ratings, case.periods), 0) * by_period(available, case.periods)
    return np.asarray(by_unit.sum(axis=0) + by_period(offers, case.periods).sum(axis=0))


def price_chart(case: Case, prices: Prices) -> Chart:
    chart = Chart("Prices", _PRICING_NOTES.get(prices.pricing, ""))
    if is_owners(case):
        chart.note += " They are what one MWh more is worth here, which at a limit is not the market's price."
    others = [(f"Reserve: {name}", series) for name, series in prices.reserve_per_mwh.items()]
    others += [(f"Water value: {name}", series) for name, series in prices.water_value_per_mwh.items()]
    if len(others) > len(LINE_COLOURS):
        chart.note += f" {len(others) - len(LINE_COLOURS)} more series are in the JSON and CSV results."
    with drawing(chart, case, height_in=1.7) as axes:
        line(axes, chart, "Energy, load-weighted" if case.network else "Energy", INK, prices.energy_per_mwh)
        count = min(len(others), len(LINE_COLOURS))
        # Nested products often share a price, so each line is thinner than the one before.
        widths = np.linspace(0.6 + 0.5 * count, 1.1, count)
        for (label, series), colour, width in zip(others, LINE_COLOURS, widths, strict=False):
            line(axes, chart, label, colour, series, width)
        axes.axhline(0, color=MUTED, linewidth=0)  # Keeps zero in view, so that noise is not magnified.
        value_axis(axes, "per MWh")
    return chart
