"""The balance of supply and demand."""

import numpy as np

from ..case import Case
from ..result import Result
from .kind import Costs, Operations, RuleCheck
from .shape import Shape
from .tables import row
from .violations import Violations


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_series(None, optional=True, shortfall_mw=result.shortfall_mw, surplus_mw=result.surplus_mw)


def _check(case: Case, result: Result, operations: Operations, violations: Violations) -> Costs:
    periods = case.periods
    shortfall, surplus = row(result.shortfall_mw, periods), row(result.surplus_mw, periods)
    costs = {}
    for name, mw, price in (
        ("shortfall", shortfall, case.penalties.shortfall_per_mwh),
        ("surplus", surplus, case.penalties.surplus_per_mwh),
    ):
        violations.at_most(name, [None], 0.0, mw, f"the {name} is {{}} MW below zero")
        if price is None:
            violations.at_most(
                name, [None], mw, 0.0, f"a {name} of {{}} MW, but the case sets no price for it"
            )
        costs[name] = (price or 0) * float(mw.sum()) * case.period_hours
    if case.network is not None:
        # Each island's balance is checked with its power flow.
        return costs

    injection_mw = np.vstack([operation.injection_mw for operation in operations.values()])
    supply = np.maximum(injection_mw, 0).sum(axis=0) + shortfall
    load = row(case.demand_mw, periods) + np.maximum(-injection_mw, 0).sum(axis=0) + surplus
    allowed = violations.tolerances.balance_mw(np.abs(case.demand_mw), np.minimum(supply, load))
    for miss, side in ((load - supply, "below"), (supply - load, "above")):
        violations.where("balance", [None], miss > allowed, f"supply is {{}} MW {side} demand", miss)
    return costs


CHECK = RuleCheck(_check_shape, _check)
