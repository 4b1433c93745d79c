"""The charts of reserve products and of users' constraints."""

import numpy as np

from forebay.case import Case

from ..figures.constraints import ConstraintFigures
from ..figures.flows import DISCHARGE, GEN, RENEWABLE, SERVED, SHORTFALL, THERMAL
from ..figures.reserves import ReserveFigures
from ..precision import Precision
from .canvas import DASHES, INK, Chart, drawing

_MOST_PRODUCTS = 8
_COLOURS = {"Thermal": THERMAL, "PSH": GEN, "Batteries": DISCHARGE, "Renewables": RENEWABLE, "Bids": SERVED}
_ANY_OTHER, _SOLD = "#c3ccd5", "#e0b440"
_LIMIT, _MISSED = "#e08a1e", "#f0a3ab"
_MOST_CONSTRAINTS = 4


def reserve_charts(case: Case, reserves: list[ReserveFigures], precision: Precision) -> list[Chart]:
    """Chart who holds each product, against what is asked. Products with a shortfall come first."""
    shown = sorted(reserves, key=lambda item: item.shortfall_mw.max() <= precision.negligible_mw)
    charts = [_reserve_chart(case, item, precision) for item in shown[:_MOST_PRODUCTS]]
    if len(reserves) > len(charts):
        charts[-1].note = f"The table has the other {len(reserves) - len(charts):,} products."
    return charts


def _reserve_chart(case: Case, item: ReserveFigures, precision: Precision) -> Chart:
    chart = Chart(f"{item.product.id} ({item.product.direction}ward)")
    bands = [(label, _COLOURS.get(label, _ANY_OTHER), mw) for label, mw in item.held_mw.items()]
    with drawing(chart, case, height_in=1.0, unit="MW") as plot:
        top, _ = plot.stack([*bands, ("Shortfall", SHORTFALL, item.shortfall_mw)], precision.negligible_mw)
        is_required = item.product.requirement_mw is not None
        if item.product.price_per_mwh is not None:
            label = "Required and sold" if is_required else "Sold"
            plot.line(label, _SOLD, item.required_mw + item.sold_mw)
        if is_required:
            plot.line("Required", INK, item.required_mw, width=1.4)
        plot.axes.set_ylim(0, 1.08 * max(top.max(), item.required_mw.max()) or 1)
    return chart


def constraint_charts(case: Case, constraints: list[ConstraintFigures]) -> list[Chart]:
    """Chart the first few constraints by period. One over the horizon has nothing to draw."""
    by_period = [constraint for constraint in constraints if constraint.is_by_period]
    charts = [_constraint_chart(case, constraint) for constraint in by_period[:_MOST_CONSTRAINTS]]
    if len(by_period) > len(charts):
        charts[-1].note = f"These are the {len(charts)} most pressing of {len(by_period):,} held by period."
    return charts


def _constraint_chart(case: Case, constraint: ConstraintFigures) -> Chart:
    chart, value, limits = Chart(constraint.id), constraint.value, constraint.limits
    with drawing(chart, case, height_in=1.0, unit="") as plot:
        plot.line("Value", INK, value)
        for limit in limits.values():
            plot.stairs(limit, baseline=None, color=_LIMIT, linewidth=1.3, linestyle=DASHES, zorder=3)
        chart.legend.append(("Limits", _LIMIT))
        if constraint.missed.any():
            kept = np.clip(value, limits.get("min"), limits.get("max"))
            plot.area("Missed", _MISSED, value, kept)
        plot.zero()
        plot.axes.use_sticky_edges = False
    return chart
