"""How a schedule stands against the user's constraints."""

from dataclasses import dataclass

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.case import Case, Constraint
from forebay.result import ConstraintSchedule, Result

from ..precision import significant
from ..tables import Table, span, table_of

# Of the constraint's own values, since only the user knows their unit.
_NEGLIGIBLE_SHARE = 1e-6


@dataclass(frozen=True)
class ConstraintFigures:
    """Arrays are by period, or of one number for the horizon."""

    id: str
    is_by_period: bool
    value: Floats
    limits: dict[str, Floats]
    """`min` and `max`, where given."""
    at_limit: Flags
    missed: Floats
    price: Floats | None

    @property
    def pressure(self) -> tuple[bool, float, float]:
        """Ranks a miss first, then by the money at stake, then by time at a limit."""
        at_stake = 0 if self.price is None else self.price @ np.abs(self.value)
        return bool(self.missed.any()), float(at_stake), float(self.at_limit.mean())


def constraint_figures(case: Case, result: Result) -> list[ConstraintFigures]:
    """The figures of every constraint, the most pressing first."""
    prices = result.prices.constraints if result.prices else {}
    pairs = zip(case.constraints, result.constraints, strict=result.has_schedule)
    figures = [_figures(constraint, schedule, prices.get(constraint.id)) for constraint, schedule in pairs]
    return sorted(figures, key=lambda constraint: constraint.pressure, reverse=True)


def _figures(
    constraint: Constraint, schedule: ConstraintSchedule, price: list[float] | None
) -> ConstraintFigures:
    value, missed = np.array(schedule.value), np.array(schedule.missed)
    given = {"min": constraint.min, "max": constraint.max}
    limits = {name: np.full(value.shape, limit) for name, limit in given.items() if limit is not None}
    noise = _NEGLIGIBLE_SHARE * np.abs(value).max()
    is_soft = constraint.penalty_per_unit is not None
    return ConstraintFigures(
        id=constraint.id,
        is_by_period=constraint.over == "period",
        value=value,
        limits=limits,
        at_limit=np.asarray(np.any([np.abs(value - limit) <= noise for limit in limits.values()], axis=0)),
        missed=np.where(is_soft & (missed > noise), missed, 0),
        price=None if price is None else np.array(price),
    )


def constraint_table(constraints: list[ConstraintFigures]) -> Table:
    rows = [
        {
            "Id": constraint.id,
            "Value": span(constraint.value),
            "Min": span(constraint.limits.get("min", [])),
            "Max": span(constraint.limits.get("max", [])),
            "At limit": _time_at_limit(constraint),
            "Top price": "" if constraint.price is None else significant(constraint.price.max(), digits=4),
            "Missed": significant(constraint.missed.sum()) if constraint.missed.any() else "",
        }
        for constraint in constraints
    ]
    return table_of("Constraints", rows)


def _time_at_limit(constraint: ConstraintFigures) -> str:
    if constraint.is_by_period:
        return f"{constraint.at_limit.sum()} of {len(constraint.value)}"
    return "yes" if constraint.at_limit.all() else "no"
