"""Markets' prices, over what the schedule does at them."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from forebay.arrays import Floats
from forebay.case import Case
from forebay.result import Result

from ..figures import total
from ..owner import is_owners, market_prices, net_sales_mw
from ..precision import Precision
from .canvas import INK, LINE_COLOURS, MUTED, Chart, drawing, line, value_axis

_GIVING, _TAKING = "#8fb6e3", "#f6d58e"
# So that a small power shows too.
_FAINTEST = 0.3


def trade_chart(case: Case, result: Result, precision: Precision) -> Chart:
    """An owner's also has the value of water."""
    series = [
        (f"Price: {market.id}", row) for market, row in zip(case.markets, market_prices(case), strict=True)
    ]
    if is_owners(case) and result.prices:
        series += [
            (f"Water value: {id}", np.array(row)) for id, row in result.prices.water_value_per_mwh.items()
        ]
    colours = (INK, *LINE_COLOURS)
    chart = Chart("Prices and the schedule", "The deeper the shade, the more power.")
    if len(series) > len(colours):
        chart.note += f" {len(series) - len(colours)} more series are in the CSV and Excel results."
    giving, taking, mw = _activity(case, result)
    share = np.abs(mw) / max(np.abs(mw).max(), precision.negligible_mw)
    shade = np.sign(mw) * (np.abs(mw) > precision.negligible_mw) * (_FAINTEST + (1 - _FAINTEST) * share)
    with drawing(chart, case, height_in=2.1) as axes:
        for (label, values), colour in zip(series, colours, strict=False):
            line(axes, chart, label, colour, values, width=1.8 if colour == INK else 1.2)
        axes.axhline(0, color=MUTED, linewidth=0.6)
        shades = LinearSegmentedColormap.from_list("activity", [_TAKING, "white", _GIVING], N=255)
        extent = (0, case.periods, *axes.get_ylim())
        axes.imshow([shade], cmap=shades, vmin=-1, vmax=1, aspect="auto", interpolation="none", extent=extent)
        value_axis(axes, "per MWh")
    chart.legend += [(giving, _GIVING), (taking, _TAKING)]
    return chart


def _activity(case: Case, result: Result) -> tuple[str, str, Floats]:
    """The words for giving power and for taking it, and the net power of storage or of the trade."""
    if is_owners(case) and (case.psh_plants or case.batteries):
        net = [np.subtract(plant.gen_mw, plant.pump_mw) for plant in result.psh_plants]
        net += [np.subtract(battery.discharge_mw, battery.charge_mw) for battery in result.batteries]
        giving, taking = ("Generating", "Pumping") if case.psh_plants else ("Discharging", "Charging")
        return giving, taking, total(net, case.periods)
    return "Selling", "Buying", net_sales_mw(case, result)
