"""Matplotlib set up for the report: one size, one time axis, SVG whose text stays text."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..case import Case
from .labels import clock_labels, period_starts

INK, MUTED, GRID = "#1c2733", "#5d6b7a", "#e4e9ee"

_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "forebay",
    "text.parse_math": False,
    "font.size": 8.5,
    "font.sans-serif": ["Segoe UI", "Helvetica Neue", "Arial", "Liberation Sans", "DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": "#b9c3cd",
    "axes.labelcolor": MUTED,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
}
# Every chart has the same margins, so that their time axes line up down the page.
_WIDTH_IN, _LEFT_IN, _RIGHT_IN, _TOP_IN, _BOTTOM_IN = 11.0, 1.15, 0.15, 0.08, 0.42
_MOST_TICKS = 12
# Matplotlib's settings are shared by all threads, and a service renders on several.
_DRAWING = threading.Lock()


@dataclass
class Chart:
    title: str
    note: str = ""
    legend: list[tuple[str, str]] = field(default_factory=list)
    """Labels and CSS colours. The page sets it as HTML, which wraps and escapes."""
    svg: Markup = field(default_factory=Markup)


@contextmanager
def drawing(chart: Chart, case: Case, height_in: float) -> Iterator[Axes]:
    """Yields axes over the horizon, in periods, and leaves the picture in `chart.svg`."""
    with _DRAWING, matplotlib.style.context(_STYLE, after_reset=True), warnings.catch_warnings():
        # The browser draws the text with its own fonts.
        warnings.filterwarnings("ignore", message="Glyph .* missing from font")
        full_height_in = height_in + _TOP_IN + _BOTTOM_IN
        figure = Figure(figsize=(_WIDTH_IN, full_height_in))
        width = 1 - (_LEFT_IN + _RIGHT_IN) / _WIDTH_IN
        axes = figure.add_axes(
            (_LEFT_IN / _WIDTH_IN, _BOTTOM_IN / full_height_in, width, height_in / full_height_in)
        )
        yield axes
        _time_axis(axes, case)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    # Safe to mark: matplotlib escapes every piece of text that it writes.
    chart.svg = Markup(svg[svg.index("<svg") :])


def value_axis(axes: Axes, unit: str) -> None:
    axes.set_ylabel(unit)
    axes.grid(axis="y")
    axes.yaxis.set_major_locator(MaxNLocator(nbins=5, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 6):z,.10g}"))


def _time_axis(axes: Axes, case: Case) -> None:
    round_steps = [hours / case.period_hours for hours in (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 168)]
    least = -(-case.periods // _MOST_TICKS)
    step = next((int(step) for step in round_steps if step >= least and step.is_integer()), least)
    labels = clock_labels(case)
    axes.set_xlim(0, case.periods)
    axes.set_xticks(range(0, case.periods, step), labels[::step])
    axes.set_xlabel("Time" if period_starts(case) else "Period", labelpad=2)
