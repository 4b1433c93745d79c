"""A rolled result's cost or profit by day."""

import numpy as np

from forebay.case import Case
from forebay.result import Result

from ..days import days_of, money_name, money_of
from .canvas import MUTED, Chart, drawing, value_axis

_BARS = "#3f86c9"
_MOST_DAYS_SET_APART = 62


def day_chart(case: Case, result: Result) -> Chart:
    chart, days = Chart(f"{money_name(case)} by day"), days_of(case)
    money, edges = money_of(case, result, days), np.array([0, *(day.stop for day in days)])
    with drawing(chart, case, height_in=1.7, averages=False) as axes:
        if len(days) <= _MOST_DAYS_SET_APART:
            axes.bar((edges[:-1] + edges[1:]) / 2, money, width=0.86 * np.diff(edges), color=_BARS)
        else:
            axes.stairs(money, edges, fill=True, color=_BARS, linewidth=0)
        axes.axhline(0, color=MUTED, linewidth=0.6)
        value_axis(axes, "per day")
    return chart
