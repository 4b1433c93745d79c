"""The rules and costs of renewable units."""

from forebay.case import Case
from forebay.case.resources.renewables import RENEWABLES
from forebay.result import Result

from ..awards import Held, check_margins
from ..kind import Operation, ResourceCheck
from ..shape import Shape, in_order_of
from ..tables import column, table
from ..violations import Violations


def _check_shape(case: Case, result: Result, shape: Shape) -> None:
    shape.check_ids(RENEWABLES.noun, case.renewable_units, result.renewable_units)
    for unit in result.renewable_units:
        shape.check_series(unit.id, mw=unit.mw)
        shape.check_series(unit.id, optional=True, curtailed_mw=unit.curtailed_mw)


def _check(case: Case, result: Result, held: Held, violations: Violations) -> Operation:
    units, periods = case.renewable_units, case.periods
    ids = [unit.id for unit in units]
    schedules = in_order_of(units, result.renewable_units)
    mw = table((schedule.mw for schedule in schedules), periods)
    lowest = table((unit.min_mw for unit in units), periods)
    highest = table((unit.max_mw for unit in units), periods)
    violations.at_most("renewable_range", ids, lowest, mw, "output is {} MW below the minimum")
    violations.at_most("renewable_range", ids, mw, highest, "output is {} MW above what is on offer")
    curtailed = table((schedule.curtailed_mw for schedule in schedules), periods)
    stated = column(bool(schedule.curtailed_mw) for schedule in schedules) > 0
    text = "output and curtailment differ by {} MW from what is on offer"
    violations.equal("curtailment", ids, mw, highest - curtailed, text, when=stated, cancelled=highest)
    check_margins(ids, mw, held.up_and_down(RENEWABLES.kind, ids), (highest - mw, mw - lowest), violations)
    cost = mw * table((unit.cost_per_mwh for unit in units), periods)
    return Operation({"renewables": float(cost.sum()) * case.period_hours}, mw, {"mw": mw})


CHECK = ResourceCheck(RENEWABLES, _check_shape, _check)
