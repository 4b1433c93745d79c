"""Matplotlib set up for the report: one size, one time axis, SVG whose text stays text."""

import io
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import matplotlib.style
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from forebay.arrays import Floats
from forebay.case import Case

from ..figures.days import days_of, months_of
from ..labels import clock_labels, period_starts, printable
from ..precision import significant

INK, MUTED, GRID, OFF = "#1c2733", "#5d6b7a", "#e4e9ee", "#eef1f4"
DASHES = (0, (4, 3))
LINE_COLOURS = ("#d9730d", "#5cae6e", "#8e5cc2", "#d6283b", "#7a8794")
MOST_NAMED_ROWS = 80

Band = tuple[str, str, Floats]
"""Label, colour and the MW supplied."""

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
# About one for each pixel.
_MOST_STEPS = 1000
_LONGEST_ROW_LABEL = 14
_LONGEST_TICK_LABEL = 12
# Matplotlib's settings are shared by all threads, and a service renders on several.
_DRAWING = threading.Lock()
_MOST_TICKS = 12
# Beyond this a weekday no longer says which day it is.
_MOST_DAYS_BY_THE_CLOCK = 8
_LEAST_MONTHS_BY_NAME = 4


@dataclass
class Chart:
    title: str
    note: str = ""
    legend: list[tuple[str, str]] = field(default_factory=list)
    """Labels and CSS colours. The page sets it as HTML, which wraps and escapes."""
    svg: Markup = field(default_factory=Markup)


@dataclass(frozen=True)
class Plot:
    """Draws series by period. What has a label goes into the chart's legend."""

    axes: Axes
    chart: Chart
    periods_per_step: int
    """Over a long horizon, each step of a series is the mean of so many periods."""

    def stairs(self, values: ArrayLike, baseline: Floats | int | None = 0, **style: Any) -> None:
        edges, means, *_ = self._in_steps(values)
        base = self._in_steps(baseline)[1] if isinstance(baseline, np.ndarray) else baseline
        self.axes.stairs(means, edges, baseline=base, **style)

    def area(self, label: str, colour: str, values: ArrayLike, baseline: Floats | int = 0) -> None:
        self.stairs(values, baseline, fill=True, color=colour, linewidth=0)
        self.chart.legend.append((label, colour))

    def stack(self, bands: Iterable[Band], negligible_mw: float) -> tuple[Floats, Floats]:
        """Pile what is positive above zero and the rest below it. Return the top and the bottom."""
        above = below = np.zeros(1)
        for label, colour, mw in bands:
            if np.abs(mw).max() > negligible_mw:
                # Each side alone, or a step that is the mean of many periods would mix their bases.
                for base, part in ((above, np.maximum(mw, 0)), (below, np.minimum(mw, 0))):
                    if part.any():
                        self.stairs(base + part, np.full(len(mw), base), fill=True, color=colour, linewidth=0)
                self.chart.legend.append((label, colour))
                above, below = above + np.maximum(mw, 0), below + np.minimum(mw, 0)
        return above, below

    def line(self, label: str, colour: str, values: ArrayLike, width: float = 1.8) -> None:
        edges, means, least, most = self._in_steps(values)
        if self.periods_per_step > 1:
            self.axes.stairs(most, edges, baseline=least, fill=True, color=colour, alpha=0.16, linewidth=0)
            self.axes.use_sticky_edges, width = False, 0.6 * width
        self.axes.plot(edges, [*means, means[-1]], drawstyle="steps-post", color=colour, linewidth=width)
        self.chart.legend.append((label, colour))

    def lines(self, by_label: Mapping[str, ArrayLike]) -> None:
        """Each line is thinner than the one before, so that equal ones all show."""
        widths = np.linspace(1.2 + 0.7 * len(by_label), 1.4, len(by_label))
        for (label, values), colour, width in zip(by_label.items(), LINE_COLOURS, widths, strict=False):
            self.line(label, colour, values, width)

    def zero(self, width: float = 0) -> None:
        """Keep zero in view, so that noise is not magnified. With a width, it is drawn too."""
        self.axes.axhline(0, color=MUTED, linewidth=width)

    def _in_steps(self, values: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
        """The steps' edges, and each step's mean, least and most."""
        series = np.asarray(values, dtype=float)
        firsts = np.arange(0, len(series), self.periods_per_step)
        edges = np.append(firsts, len(series)).astype(float)
        total, least, most = (how.reduceat(series, firsts) for how in (np.add, np.minimum, np.maximum))
        return edges, total / np.diff(edges), least, most


@contextmanager
def drawing(
    chart: Chart, case: Case, height_in: float, unit: str | None, *, averages: bool = True
) -> Iterator[Plot]:
    """Yield a plot over the horizon, and leave the picture in `chart.svg`. A unit gives it a value axis."""
    step = periods_per_step(case) if averages else 1
    with _DRAWING, matplotlib.style.context(_STYLE, after_reset=True), warnings.catch_warnings():
        # The browser draws the text with its own fonts.
        warnings.filterwarnings("ignore", message="Glyph .* missing from font")
        full_height_in = height_in + _TOP_IN + _BOTTOM_IN
        figure = Figure(figsize=(_WIDTH_IN, full_height_in))
        width = 1 - (_LEFT_IN + _RIGHT_IN) / _WIDTH_IN
        axes = figure.add_axes(
            (_LEFT_IN / _WIDTH_IN, _BOTTOM_IN / full_height_in, width, height_in / full_height_in)
        )
        yield Plot(axes, chart, step)
        if unit is not None:
            _value_axis(axes, unit)
        _time_axis(axes, case)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    # Safe to mark: matplotlib escapes every piece of text that it writes.
    chart.svg = Markup(svg[svg.index("<svg") :])
    if step > 1:
        chart.note += (
            f" Each step is the mean of {step * case.period_hours:g} h; a line's pale band is its range."
        )
        chart.note = chart.note.strip()


def periods_per_step(case: Case) -> int:
    """A step is one period if all fit, and otherwise an hour or a day."""
    by_hour, by_day = (max(round(hours / case.period_hours), 1) for hours in (1, 24))
    return next((size for size in (1, by_hour) if case.periods <= size * _MOST_STEPS), by_day)


def _value_axis(axes: Axes, unit: str) -> None:
    axes.set_ylabel(unit)
    axes.grid(axis="y")
    axes.yaxis.set_major_locator(MaxNLocator(nbins=5, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _tick_label(value, axes.get_yticks())))


def _tick_label(value: float, ticks: Floats) -> str:
    """Write a tick in full, or in powers of ten if the axis has figures that would not fit the margin."""
    step = ticks[1] - ticks[0]
    value, *others = np.round(np.array([value, *ticks]) / step, 6) * step + 0.0
    fits = all(len(significant(tick, 10)) <= _LONGEST_TICK_LABEL for tick in others)
    return significant(value, 10) if fits or not value else np.format_float_scientific(value, 5, trim="-")


def timeline(
    chart: Chart,
    case: Case,
    names: list[str],
    cells: ArrayLike,
    *,
    colours: Colormap | None = None,
    row_order: str = "In the order of the case",
    unnamed_height_in: float = 4.5,
) -> Chart:
    """Draw a row for each name and a cell for each period. From 0 to 1, colours run through the legend's."""
    colours = colours or LinearSegmentedColormap.from_list("", [colour for _, colour in chart.legend])
    rows = len(names)
    is_named = rows <= MOST_NAMED_ROWS
    height_in = rows * (0.2 if rows <= 20 else 0.145) if is_named else unnamed_height_in
    with drawing(chart, case, height_in, None, averages=False) as plot:
        axes = plot.axes
        # As one small image, since 900 units would be too many rectangles for a browser.
        extent = (0, case.periods, rows, 0)
        axes.imshow(cells, cmap=colours, vmin=0, vmax=1, aspect="auto", interpolation="none", extent=extent)
        if is_named:
            axes.set_yticks(np.arange(rows) + 0.5, [_shortened(name) for name in names])
            axes.hlines(range(1, rows), 0, case.periods, color="white", linewidth=1.5)
        else:
            axes.set_ylabel(row_order)
            axes.set_yticks([])
        if case.periods <= 96:
            axes.vlines(range(1, case.periods), 0, rows, color="white", linewidth=0.5)
        axes.set_ylim(rows, 0)
    return chart


def _shortened(name: str) -> str:
    """Cut a long name in the middle, since units of one station differ at the end."""
    name, keep = printable(name), _LONGEST_ROW_LABEL // 2
    return name if len(name) <= _LONGEST_ROW_LABEL else f"{name[:keep]}…{name[1 - keep :]}"


def _time_axis(axes: Axes, case: Case) -> None:
    axes.set_xlim(0, case.periods)
    months = months_of(case) if case.periods * case.period_hours > 24 * _MOST_DAYS_BY_THE_CLOCK else []
    if months:
        marks = months if len(months) >= _LEAST_MONTHS_BY_NAME else days_of(case)
        marks = marks[:: -(-len(marks) // _MOST_TICKS)]
        axes.set_xticks([mark.first for mark in marks], [mark.name for mark in marks])
    else:
        round_steps = [hours / case.period_hours for hours in (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 168)]
        least = -(-case.periods // _MOST_TICKS)
        step = next((int(step) for step in round_steps if step >= least and step.is_integer()), least)
        axes.set_xticks(range(0, case.periods, step), clock_labels(case)[::step])
    axes.set_xlabel("Time" if period_starts(case) else "Period", labelpad=2)
