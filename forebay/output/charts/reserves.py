"""A chart for each reserve product: who holds it, against what is asked."""

import numpy as np

from forebay.case import Case

from ..flows import DISCHARGE, GEN, RENEWABLE, SERVED, SHORTFALL, THERMAL
from ..precision import Precision
from ..reserves import ReserveFigures
from .canvas import INK, Chart, drawing, line, stairs, value_axis

_MOST_CHARTS = 8
_COLOURS = {"Thermal": THERMAL, "PSH": GEN, "Batteries": DISCHARGE, "Renewables": RENEWABLE, "Bids": SERVED}
_ANY_OTHER, _SOLD = "#c3ccd5", "#e0b440"


def reserve_charts(case: Case, reserves: list[ReserveFigures], precision: Precision) -> list[Chart]:
    """Products with a shortfall come first."""
    shown = sorted(reserves, key=lambda item: item.shortfall_mw.max() <= precision.negligible_mw)
    charts = [_chart(case, item, precision) for item in shown[:_MOST_CHARTS]]
    if len(reserves) > len(charts):
        charts[-1].note = f"The table has the other {len(reserves) - len(charts):,} products."
    return charts


def _chart(case: Case, item: ReserveFigures, precision: Precision) -> Chart:
    chart, base = Chart(f"{item.product.id} ({item.product.direction}ward)"), np.zeros(case.periods)
    bands = [(label, _COLOURS.get(label, _ANY_OTHER), mw) for label, mw in item.held_mw.items()]
    with drawing(chart, case, height_in=1.0) as axes:
        for label, colour, mw in (*bands, ("Shortfall", SHORTFALL, item.shortfall_mw)):
            if mw.max() > precision.negligible_mw:
                stairs(axes, chart, base + mw, baseline=base, fill=True, color=colour, linewidth=0)
                chart.legend.append((label, colour))
                base = base + mw
        is_required = item.product.requirement_mw is not None
        if item.product.price_per_mwh is not None:
            line(
                axes,
                chart,
                "Required and sold" if is_required else "Sold",
                _SOLD,
                item.required_mw + item.sold_mw,
            )
        if is_required:
            line(axes, chart, "Required", INK, item.required_mw, width=1.4)
        axes.set_ylim(0, 1.08 * max(base.max(), item.required_mw.max()) or 1)
        value_axis(axes, "MW")
    return chart
