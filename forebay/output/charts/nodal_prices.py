"""Prices across buses over time: a line for each of a few buses, and bands for many."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from forebay.arrays import Floats
from forebay.case import Case

from ..nodal_prices import NodalPrices, prices_differ
from ..precision import Precision
from .canvas import INK, LINE_COLOURS, MUTED, OFF, Chart, drawing, line, lines, stairs, timeline, value_axis

_DEAR, _CHEAP = "#c2452d", "#1668b8"
# A label, the share of buses left out at each end, and a colour.
_BANDS = (("All buses", 0.0, "#e3eaf2"), ("Middle 90%", 0.05, "#b7c9dd"), ("Middle half", 0.25, "#819fc0"))
# One bus at a penalty price must not flatten all the others.
_MOST_REACH_BEYOND_THE_BULK = 2
_MOST_STRIP_ROWS = 150
_FULL_COLOUR_QUANTILE = 0.98


def nodal_price_charts(case: Case, prices: NodalPrices, precision: Precision) -> list[Chart]:
    if not prices_differ(prices, precision):
        return []
    if len(prices.buses) > len(LINE_COLOURS):
        return [_band_chart(case, prices, precision), _congestion_strip(case, prices, precision)]
    chart = Chart("Price at each bus")
    with drawing(chart, case, height_in=1.9) as axes:
        lines(axes, chart, {prices.buses[bus]: prices.per_mwh[bus] for bus in prices.dearest_first})
        axes.axhline(0, color=MUTED, linewidth=0)
        value_axis(axes, "per MWh")
    return [chart]


def _band_chart(case: Case, prices: NodalPrices, precision: Precision) -> Chart:
    chart, order = Chart("Range over the buses"), prices.dearest_first
    with drawing(chart, case, height_in=2.3) as axes:
        for label, share, colour in _BANDS:
            low, high = np.quantile(prices.per_mwh, [share, 1 - share], axis=0)
            stairs(axes, chart, high, baseline=low, fill=True, color=colour, linewidth=0)
            chart.legend.append((label, colour))
        for label, bus, colour in (("Dearest", order[0], _DEAR), ("Cheapest", order[-1], _CHEAP)):
            line(
                axes,
                chart,
                f"{label} on average: {prices.buses[bus]}",
                colour,
                prices.per_mwh[bus],
                width=1.1,
            )
        line(axes, chart, "Load-weighted mean", INK, prices.energy_per_mwh)
        axes.use_sticky_edges = False
        if _keep_the_bulk_in_view(axes, prices):
            low, high = map(precision.price, (prices.per_mwh.min(), prices.per_mwh.max()))
            chart.note = f"A few prices run off the chart: the lowest is {low} and the highest {high}."
        value_axis(axes, "per MWh")
    return chart


def _keep_the_bulk_in_view(axes: Axes, prices: NodalPrices) -> bool:
    """Returns whether that cuts any price off."""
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
    colours = LinearSegmentedColormap.from_list("congestion", list(shades.values()))
    names = [prices.buses[group[0]] for group in groups]
    timeline(
        chart,
        case,
        names,
        (congestion / full + 1) / 2,
        colours,
        "Buses, dearest first",
        unnamed_height_in=2.2,
    )
    return chart


def _full_colour_at(congestion_per_mwh: Floats, precision: Precision) -> float:
    least = 10.0**-precision.price_decimals
    sizes = np.abs(congestion_per_mwh)
    shown = sizes[sizes >= least]
    return float(np.quantile(shown, _FULL_COLOUR_QUANTILE, method="higher")) if len(shown) else least
