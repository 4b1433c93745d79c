"""Every number that steers the search, with its reason. None of them can make an answer wrong, only slow."""

from ..solvers.program import Program

# Sizes, in thermal unit-periods.
TINY = 100
"""Below this the solver alone is quicker than the stages."""
LARGE = 1000
"""From here LPs are slow enough to hold the settled units' outputs in the first core."""
HUGE = 10_000
"""And from here in every core."""
WORTH_THREADS = 2000
"""Below this the units answer prices in less time than it takes to start a thread."""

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
WORTH_LOSING_PRICES = 0.01
"""A last schedule without prices must be this much cheaper than the one with."""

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
CUTS_SETTLED = 0.1
"""Of the gap: another round of cuts follows only if the last one raised the bound by this much."""

CUTS_WORTH_A_ROUND = 0.03
DEAREST_CUT = 0.2
DETOUR_ROUNDS = 8
STALL_ROUNDS = 4
ROUGH_STALL, LAST_STALL = 1.0, 0.015
"""Of the gap: prices that gain less in so many rounds are good enough to choose a core by."""

# A core's LP.
OPEN_SHARE = 0.02
"""Of the unit-periods, at a width of 1."""
WIDEST_CORE_LP = 100
WORTH_HOLDING = 2500
CORE_LP_SWING = 0.3
"""From so many unit-periods, settled units' outputs are held to what this swing of the prices would make."""
CORE_LP_SETTLED = 0.15
"""Of the gap: a core is wide enough once its LP is this close to the bound."""
WILD_DUALS = 10
"""Gaps."""
CORE_LP_TRIES, CORE_LP_GROWTH = 3, 1.5

# Windows.
WINDOW_INTEGERS, FIRST_WINDOW = 200, (6, 12)
"""The first windows have about so many integers, within these periods. Shorter ones decide blindly."""
LONGEST_OWN_WINDOW = 24
LONGEST_WINDOW = 0.6
"""Of the horizon."""
LEAST_MARGIN = 4
REACH_OF_STORES = 100
WINDOW_PIVOTS = 6000
DIVE_PIVOTS = 2000
DEAR_WINDOW, MORE_FOR_A_DEAR_WINDOW = 0.7, 3
SMALL = 1500
SPARE_SHARE = 0.025
WINDOWS_BUDGET, WINDOWS_GAP = 0.7, 0.25
"""Of the gap, for all windows together: what a pass aims to stay within, and how finely it solves at best."""
HASTY_GAP = 0.012
"""Of the cost, for the first schedule."""
STIFFER = 4
DEAD_ENDS = 1
"""For each window, before a core is given up as too narrow."""
REOPENED, REOPENED_IN_HASTE = 2.5, 1.5
"""In windows: a dead end is given up once more than this has been reopened."""
WORTH_MORE_WINDOWS = 0.15
"""Of what the gap still lacks, gained by the last pass."""
RETRIES_FOR_A_BETTER_SCHEDULE = 2
NEAR_ENOUGH_FOR_A_PROOF = 0.5
IDLE_PASSES = 2
SLOW_FOR_A_SOLVER = 900
"""With so many integers beside the thermal units', a core's first schedule takes seconds."""
SPARE_PLANT_UNITS = 2
"""A core in which plants are decided one by one can make up for so many of their units in each period."""
SPARE_UNITS_IN_HASTE = (1, 5)
"""Of a plant, made up by thermal units. Where ramps limit the reserve, the first is too little."""
SPARE_SHARES_WITHOUT_PLANTS = (0.02, 0.1, 0.25)
"""Of the demand and reserve, for the same reason."""
PLANTS_GAP, PLANT_STIFFNESS = 0.15, (2, 25)
"""Of the gap, for all plants together; and how hard each is held to the LP, at first and then."""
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
FAIRLY_LONG_HORIZON = 40
"""And from this many it takes seconds."""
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

LARGEST_PROOF_TREE = 25_000
PROOF_PIVOTS, TRIAL_OF_A_PROOF = 600_000, 0.04
MOST_OPEN_INTEGERS = 10**7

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


def seconds_for_windows(unit_periods: int) -> float:
    """Under a shorter time limit, the windows' first schedule may come too late."""
    return 3e-3 * unit_periods


def seconds_to_begin(program: Program) -> float:
    """A solver cannot be stopped while it sets up, and would take the time that was kept for the prices."""
    return 5e-6 * int((program.lower < program.upper)[program.matrix.indices].sum())


def diagnosis_seconds(program: Program) -> float:
    """For sharpening a diagnosis that the relaxation has already given."""
    return 2 + 2e-5 * int(program.matrix.nnz)
