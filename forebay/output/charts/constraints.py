"""The charts of users' constraints."""

import numpy as np

from forebay.case import Case

from ..constraints import ConstraintFigures
from .canvas import DASHES, INK, MUTED, Chart, drawing, line, stairs, value_axis

_LIMIT, _MISSED = "#e08a1e", "#f0a3ab"
_MOST_CHARTS = 4


def constraint_charts(case: Case, constraints: list[ConstraintFigures]) -> list[Chart]:
    """The first few of those by period. One over the horizon has nothing to draw."""
    by_period = [constraint for constraint in constraints if constraint.is_by_period]
    charts = [_value_chart(case, constraint) for constraint in by_period[:_MOST_CHARTS]]
    if len(by_period) > len(charts):
        charts[-1].note = f"These are the {len(charts)} most pressing of {len(by_period):,} held by period."
    return charts


def _value_chart(case: Case, constraint: ConstraintFigures) -> Chart:
    chart, value, limits = Chart(constraint.id), constraint.value, constraint.limits
    with drawing(chart, case, height_in=1.0) as axes:
        line(axes, chart, "Value", INK, value)
        for limit in limits.values():
            stairs(axes, chart, limit, baseline=None, color=_LIMIT, linewidth=1.3, linestyle=DASHES, zorder=3)
        chart.legend.append(("Limits", _LIMIT))
        if constraint.missed.any():
            kept = np.clip(value, limits.get("min"), limits.get("max"))
            stairs(axes, chart, value, baseline=kept, fill=True, color=_MISSED, linewidth=0)
            chart.legend.append(("Missed", _MISSED))
        axes.axhline(0, color=MUTED, linewidth=0)  # Keeps zero in view, so that noise is not magnified.
        axes.use_sticky_edges = False
        value_axis(axes, "")
    return chart
