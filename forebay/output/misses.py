"""What a schedule pays a penalty for instead of delivering. Even an optimal one may."""

from ..case import Case
from ..result import Result
from .constraints import constraint_figures
from .precision import Precision, significant

_MOST_NAMED_CONSTRAINTS = 3
# A sum over the horizon gathers the noise of every period.
_NOISE_IN_A_SUM = 100


def misses(case: Case, result: Result, precision: Precision) -> list[tuple[str, str]]:
    """What is missed, and by how much."""
    sums_mw = {
        "Demand not served": sum(result.shortfall_mw),
        "Surplus": sum(result.surplus_mw),
        "Reserve not held": sum(sum(product.shortfall_mw) for product in result.reserves),
        "Lines overloaded": sum(sum(line.overload_mw) for line in result.lines),
    }
    found = [
        (name, f"{precision.never_zero(mw * case.period_hours)} MWh")
        for name, mw in sums_mw.items()
        if mw > _NOISE_IN_A_SUM * precision.negligible_mw
    ]
    missed = [constraint for constraint in constraint_figures(case, result) if constraint.missed.any()]
    if len(missed) > _MOST_NAMED_CONSTRAINTS:
        return [*found, ("Constraints missed", f"{len(missed):,} of {len(case.constraints):,}")]
    return found + [
        (f"Constraint {item.id}", f"missed by {significant(item.missed.sum())}") for item in missed
    ]
