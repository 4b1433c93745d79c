"""Every number that steers the search, with its reason. None of them can make an answer wrong, only slow."""

import math

from ..solvers.program import Program

# Sizes, in thermal unit-periods.
TINY = 100
"""Below this the solver alone is quicker than the stages."""
LARGE = 1000
"""From here LPs are slow enough to hold the settled units' outputs in the first core."""
HUGE = 10_000
"""And from here in every core."""
SMALL = 1500
"""Below this the proof soon finds better schedules than more windows would."""

# Shares of the gap.
BOUND_SETTLED = 0.03
"""The bound stops once more rounds could gain no more than this."""
DIVE_SETTLED = 0.3
"""A dive needs only the direction of the prices."""
SCHEDULE_WORTH_ADDING = 0.003
"""Over all units. Smaller gains only grow the master."""
CORE_GAP = 0.3
"""A core that is solved this far leaves room for what the bound lacks."""
PROOF_GAP_WITH_TANGENTS = 0.2
"""Most of the gap is left for the tangents' error: if that does not fit, the proof starts again."""
TANGENT_ERROR = 0.02
ROUGH_TANGENT_ERROR = 0.05
"""At the relaxation, which is only near where schedules will land."""
DISPATCH_ERROR = 0.002
REGRET_MARGIN = 0.001
"""Keeps rounding from ruling out a decision that the proof needs."""

# The bound.
BOUND_ROUNDS = 200
"""It settles in tens of rounds, or is cycling."""
FIRST_BOX_WIDTH = 0.1
"""How far a price may move in one round, as a share of it: about the error of the merit order."""
LATE_BOX_WIDTH = 1.0
"""For a row that arrives on demand, whose price is anyone's guess."""
SMALL_ENTRY = 0.003
"""Against the largest of a row that arrived on demand. Smaller ones make the master dense and ill-scaled."""
IDLE_ROUNDS = 4
ENTRIES_WORTH_RETIRING = 50_000
"""In a master of this size, schedules that have been idle so long are dropped. They can be found again."""
NEARLY_SETTLED = 3
"""Gaps: the LP is this close to the bound before any unit is written out."""
LEAST_USUAL_PRICE = 0.3
"""Per MWh, a hundredth of a typical one: where free power sets the price, the box still needs a size."""
DIVERGED = 1e6
"""Prices that reach this multiple of the usual one are growing without limit."""
ROUNDS_BETWEEN_ROW_CHECKS = 4
"""Looking for broken rows costs more than a round, and early mixtures break rows that never matter."""
ROUNDS_BEFORE_WRITING_OUT = 8
SCHEDULES_OF_A_MARGINAL_UNIT = 2
"""Once prices are roughly right, a unit that is mixed from several schedules sets them. It would need a
schedule for each period, and as many rounds, so its own rows take their place."""
ROUNDS_OF_A_HUGE_FLEET = 80
"""So many units smooth the prices between them, and seldom need it."""
LEAST_CUT_MW = 1.0
"""A hundredth of a typical unit. A mixture that breaks a cut by less would only move a little."""
CUT_ROUNDS = 8
CUTS_SETTLED, CUTS_WORTH_A_ROUND = 0.1, 0.03
"""Another round of cuts follows only if the last one gained this much: of the gap, and of what is lacking."""

STALL_ROUNDS = 4
ROUGH_STALL, LAST_STALL = 1.0, 0.015
"""Of the gap: prices that gain less in so many rounds are good enough to choose a core by, and to end on."""

# A core's LP.
OPEN_SHARE = 0.02
"""Of the unit-periods, at a width of 1."""
SPARE_PLANT_UNITS, SPARE_SHARE = 2, 0.025
"""In each period it can make up for so many of a plant's units, or for this share of the capacity needed."""
WIDEST_CORE_LP = 100
WORTH_HOLDING = 2500
CORE_LP_SWING = 0.3
"""From so many unit-periods, settled units' outputs are held to what this swing of the prices would make."""
CORE_LP_SETTLED = 0.15
"""Of the gap: a core is wide enough once its LP is this close to the bound."""
CORE_LP_GROWTH = 1.5
PERIODS_SOLVED_TOGETHER = 12
"""Before the whole LP is."""
DEAREST_CUT = 0.2
"""Of the usual price. A cut that is worth more is pressing on the core's limits, and its price misleads."""
DETOUR_ROUNDS = 8

# Windows.
FEWEST_INTEGERS_FOR_WINDOWS = 24
"""With so many beside the thermal units', a solver is slow to find schedules even in a short horizon."""
WINDOW_INTEGERS, FIRST_WINDOW = 200, (6, 8)
"""The first windows have about so many integers, within these periods. Longer ones defeat the tree."""
LENGTHS = (1.4, 0.8, 1.9, 1.15, 2.5)
"""Of later passes, against the first. Where windows end is much of a pass's luck."""
LENGTHS_MEANWHILE = (1, 1.25, 0.9, 1.6, 0.7, 2.2, 1.1, 3, 1.5, 4)
"""And of the second thread's, which then leaves its core to the solver."""
LEAST_MARGIN = 5
WINDOW_TRIES = ((1, 1), (3, 4), (3, math.inf))
"""How many margins a window sees, and how stiffly it is held to the stores' levels."""
REACH_OF_STORES = 100
"""In periods: how far a window may trade water."""
DIVE_PIVOTS, WINDOW_PIVOTS = 2000, 3500
"""For stepping back from dead ends, and for improving on the first solution."""
DEAR_WINDOW, MORE_FOR_A_DEAR_WINDOW = 0.7, 3
"""A window that is this share of the gap above its LP gets so many times the pivots again."""
WINDOWS_BUDGET, WINDOWS_GAP = 0.7, 0.25
"""Of the gap, for all windows together: what a pass aims to stay within, and how finely it solves at best."""
HASTY_GAP = 0.012
"""Of the cost, for the first schedule."""
RETRIES_FOR_A_BETTER_SCHEDULE = 2
"""At one dead end."""
WORTH_MORE_WINDOWS = 0.15
"""Of what the gap still lacks. A pass that gains less is idle."""
IDLE_PASSES_PER_GAP, MOST_IDLE_PASSES = 3, 4
"""The nearer the gap, the likelier it is that the proof can close it."""
SPARE_UNITS_IN_HASTE = (1, 5)
"""Of a plant, made up by thermal units. Where ramps limit the reserve, the first is too little."""
SPARES_WITHOUT_PLANTS = ((0.02, 0), (0.02, 0.5), (0.1, 0), (0.25, 0))
"""Of the demand and reserve, for the same reason; and of its ramp, by which each unit starts early."""
TWINS_ERROR = 0.05
"""Of the gap: identical units are no longer counted once naming them has cost this much."""

# Dives and cores.
DIVE_STEPS = 20
"""The largest units decide the cost; the rest is left to the solver."""
CHEAP_DIVE_STEPS = 40
NEARLY_ON = 0.75
"""Units that are at least this far on go along with each step: rounding up seldom leaves anyone short."""
WORTH_DIVING = 0.1
"""Of the gap: a dive ends once turning every undecided unit on would cost less."""
DIVE_ROUNDS = 8
LONG_HORIZON = 64
"""From this many periods a core seldom finds a schedule unless it is given one to start from."""
CORE_NODES = 50
"""A core's schedule comes from the root or soon after."""
LEAST_CORE_GAP = 1e-4
"""A core is not worth proving further."""
PROOF_TO_DIVED_CORE = 2.5
PROOF_TO_WIDER_CORE = 6
"""A core is worth solving only if the proof has this many times its open cells."""
CORE_GROWTH = 3
FIRST_PRICE_SWING = 0.02
DIVED_PRICE_SWING = 0.05
SWING_GROWTH = 2.5
"""Held outputs cover a swing of the prices by this share, more in each wider core."""
WARM_START_NODES = 100
"""Only spills and batteries' directions are left to decide."""

# The proof's own tree.
LARGEST_PROOF_TREE = 25_000
"""In rows. Beyond that its nodes are no cheaper than a solver's."""
PROOF_PIVOTS, TRIAL_OF_A_PROOF = 600_000, 0.04
"""It gives way if it looks like needing more in all, but not before this share of them."""
MOST_BYTES_OF_NODES = 10**8

# Tangents.
TANGENT_LP_ROUNDS = 4
ERROR_OF_FOUR_TANGENTS = 3e-4
"""A typical share of the cost. With no schedule to place tangents by, a tighter gap needs more of them."""

# Shares of the time that is left, so that a later stage always has some.
BOUND_TIME = 1 / 2
HULL_TIME = 1 / 4
DIVE_TIME = 1 / 5
CORE_TIME = 1 / 3
RELAXATION_TIME = 1 / 3
DIAGNOSIS_LP_TIME = 1 / 2


def mip_seconds(program: Program) -> float:
    """For a MIP that is not the proof: many times what its node limit should take."""
    return 10 + 5e-4 * int(program.matrix.nnz)


def rough_rounds(periods: int) -> int:
    """Over many periods a round is dear, and the core's LP gets there sooner."""
    return max(10, 3000 // periods)


def seconds_for_windows(units: int, periods: int) -> float:
    """Under a shorter time limit, the windows' first schedule may come too late."""
    return 3e-3 * units * periods * max(1, periods / 96)


def seconds_to_begin(program: Program) -> float:
    """A solver cannot be stopped while it sets up, and would take the time that was kept for the prices."""
    return 5e-6 * int((program.lower < program.upper)[program.matrix.indices].sum())


def diagnosis_seconds(program: Program) -> float:
    """For sharpening a diagnosis that the relaxation has already given."""
    return 2 + 2e-5 * int(program.matrix.nnz)
