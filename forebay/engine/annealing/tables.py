"""The arrays that the compiled code works on.

Periods count from 1 here: 0 stands for before the horizon, and one more follows its end.

A *row* is something to decide in each period: each thermal unit's mode, then each PSH unit's, then how each
plant prices its water, and last a margin for the dispatch. A *supplier* is dispatched: each thermal unit,
then each plant, and last all renewables as one. Its output is measured from its least.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forebay.arrays import Floats, Ints

Modes = NDArray[np.int8]

FAR = 1e9
"""Stands for infinity, which the compiled arithmetic must not meet."""

PUMPING, OFF, ON = -1, 0, 1
# Bits, for what a row may do in a period. The first three are 1 << (mode + 1).
MAY_PUMP, MAY_REST, MAY_RUN, MAY_START, MAY_STOP = 1, 2, 4, 8, 16

# A supplier's limits in a period. CEILING is for its output, and TOP for that with its reserve. Its cost is
# NO_LOAD + SLOPE × output + CURVE × output², and its reservoir gains STORED + STORED_PER_MW × output.
LEAST, CEILING, TOP, RAMP_UP, RAMP_DOWN, MOST_RESERVE, NO_LOAD, SLOPE, CURVE = range(9)
OFFER, STORED, STORED_PER_MW, FIELDS = range(9, 13)

WATER_PRICES = (1, 0.5, 0.9, 1.1, 1.2, 1.5, 4)
"""At which of these multiples of its water's value a plant offers its power is one more decision."""
WATER_PRICE_COUNT = len(WATER_PRICES)

MIN_RUN, MIN_REST, FIRST_OF_PLANT, END_OF_PLANT = range(4)
FIRST_ROW, END_ROW, MOST_PUMP_STARTS, CHANGEOVER = range(4)
LEAST_MW, MOST_MW, TOP_MW, WATER_PER_MW = range(4)
LOWEST, HIGHEST, INFLOW = range(3)
FIRST_LEVEL, LEAST_LAST_LEVEL, ENDS_EXACTLY, WORTH = range(4)
DEMAND, RESERVE_UP, RESERVE_DOWN = range(3)


class Units(NamedTuple):
    """By the row of a thermal or PSH unit."""

    allowed: Modes
    """By period."""
    facts: Ints
    """Minimum times, and its plant's rows. A thermal unit has none."""
    switch_costs: Floats
    """Of a stop, and of a start as a pump."""
    start_costs: Floats
    """Of the first start by period, and of a later one by periods off."""
    doubt: Floats
    """By period, for thermal units only: the reduced cost of doing other than the prices say."""


class Plants(NamedTuple):
    facts: Ints
    """By plant: its first row and their end, most pump starts at once, and periods for a changeover."""
    machines: Floats
    """By unit's row, [turbine, pump] and [least MW, most MW, most with reserve, water for a MW]."""
    reservoirs: Floats
    """By plant, period and [lowest level, highest level, inflow]."""
    ends: Floats
    """By plant: its first level, its least last one, whether that is exact, and what a MWh left is worth."""


class System(NamedTuple):
    running: Floats
    """By period, field and supplier: the limits of a thermal unit in the middle of a run."""
    edge_mw: Floats
    """By period, [start, stop] and thermal unit: its most output in a run's first period, and its last."""
    needs: Floats
    """By period."""
    merit_order: Floats
    """By period, place and [supplier, output up to which it holds, the OFFER that it is part of]."""


class Draft(NamedTuple):
    """A change to the decisions."""

    modes: Modes
    kept: Modes
    """Those before the change."""
    spans: Ints
    """By row: the first period that may differ, and the end of them."""
