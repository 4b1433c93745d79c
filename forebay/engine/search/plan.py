"""The order of the search. A step runs if it applies and is worthwhile, and all end once the gap is met."""

from .bounds.column_generation import ColumnGeneration
from .bounds.lp_relaxation import LinearDispatch, LpRelaxation
from .bounds.proof import Proof, TreeProof
from .bounds.restricted_lp import RestrictedLpBound, WiderLp
from .bounds.rounding_cuts import RoundingCuts
from .bounds.stabilising_columns import StabilisingColumns
from .heuristics.annealing import Annealing, FirstAnnealing
from .heuristics.dive import Dive
from .heuristics.fallback import Fallback
from .heuristics.fix_and_optimise import FixAndOptimise
from .heuristics.relax_and_fix import EarlyPass, FirstPass, RelaxAndFix
from .neighbourhoods.reduced_costs import ReducedCosts, Rens
from .neighbourhoods.rounding import Rounding
from .neighbourhoods.warm_start import WarmStart
from .scheduler import Plan, Repeat

PLAN = Plan(
    [
        WarmStart,
        # Prices and a bound, from each thermal unit's best response.
        ColumnGeneration,
        RoundingCuts,
        # Over many periods: schedules that take no LP.
        FirstAnnealing,
        Annealing,
        Fallback,
        # With plants or many periods: an LP over what the prices leave in doubt, decided window by window.
        RestrictedLpBound,
        FirstPass,
        Fallback,
        Rounding,
        RoundingCuts,
        StabilisingColumns,
        RelaxAndFix,
        FixAndOptimise,
        Repeat([Annealing, WiderLp, RoundingCuts, StabilisingColumns, RelaxAndFix, FixAndOptimise]),
        # Otherwise: the whole horizon goes to the MIP solver, restricted around the relaxation.
        Dive,
        Rounding,
        Rens,
        Fallback,
        Rounding,
        Dive,
        ReducedCosts,
        # Without prices, in a tiny case or with `extra_stages` off, only these and the proof are left.
        LinearDispatch,
        LpRelaxation,
        # Whatever the gap still lacks.
        TreeProof,
        Proof,
    ],
    meanwhile=[Annealing, EarlyPass, RelaxAndFix, FixAndOptimise],
)
