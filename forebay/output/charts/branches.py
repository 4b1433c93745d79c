"""The charts of lines and links."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, ListedColormap

from forebay.case import Case
from forebay.result import Result

from ..congestion import CongestedLine
from .canvas import LINE_COLOURS, MUTED, OFF, Chart, drawing, lines, timeline, value_axis

_STATES = {"Free": OFF, "At its limit": "#e9a23b", "Overloaded": "#d6283b"}
_DIRECTIONS = {"Most in reverse": "#d9730d", "Idle": OFF, "Most forward": "#1668b8"}
_MOST_LINES = 20


def congestion_chart(case: Case, congested: list[CongestedLine]) -> Chart:
    shown = congested[:_MOST_LINES]
    states = np.array([np.where(item.overload_mw > 0, 2, item.price_per_mwh > 0) for item in shown])
    chart = Chart("When lines are congested", legend=list(_STATES.items())[: states.max() + 1])
    if len(shown) < len(congested):
        chart.note = f"These are the {len(shown)} most congested of {len(congested):,}."
    timeline(chart, case, [item.line.id for item in shown], states / 2, ListedColormap([*_STATES.values()]))
    return chart


def link_chart(case: Case, result: Result) -> Chart:
    chart = Chart("Flows", "Positive in the direction that the table gives.")
    if len(result.links) <= len(LINE_COLOURS):
        with drawing(chart, case, height_in=1.35) as axes:
            axes.axhline(0, color=MUTED, linewidth=0.6)
            lines(axes, chart, {link.id: link.flow_mw for link in result.links})
            value_axis(axes, "MW")
        return chart
    flow_mw = np.array([link.flow_mw for link in result.links])
    peak_mw = np.abs(flow_mw).max(axis=1, keepdims=True)
    chart.note, chart.legend = "Each link against its own largest flow.", list(_DIRECTIONS.items())
    colours = LinearSegmentedColormap.from_list("flow", list(_DIRECTIONS.values()))
    cells = (flow_mw / np.where(peak_mw > 0, peak_mw, 1) + 1) / 2
    timeline(chart, case, [link.id for link in result.links], cells, colours)
    return chart
