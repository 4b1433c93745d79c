"""The axis that every chart has: the horizon, in periods."""

from matplotlib.axes import Axes

from forebay.case import Case

from ..days import days_of, months_of
from ..labels import clock_labels, period_starts

_MOST_TICKS = 12
# Beyond this a weekday no longer says which day it is.
_MOST_DAYS_BY_THE_CLOCK = 8
_LEAST_MONTHS_BY_NAME = 4


def time_axis(axes: Axes, case: Case) -> None:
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
