"""A constraint over the horizon, shared out among the windows."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arrays import Floats
from ..case import Case, Constraint
from ..case.constraints import Directory
from ..result import Result
from .quantities import possible, scheduled
from .spans import Span

# Of the limit: what earlier windows may have overdrawn within the solver's tolerances.
_ROUNDING = 1e-9


class Budget:
    def __init__(self, case: Case, constraint: Constraint, directory: Directory) -> None:
        self.constraint, self._terms = constraint, []
        self._range, weights = np.zeros((2, case.periods)), np.zeros(case.periods)
        """By period: the least and the most that the sum can grow by."""
        for term in constraint.terms:
            target = directory.target(term)
            factor = np.full(case.periods, term.factor) * (
                1 if term.quantity == "start" else case.period_hours
            )
            self._terms.append((target, term.quantity, factor))
            self._range += np.sort(
                np.where(factor, possible(case, target, term.quantity), 0) * factor, axis=0
            )
            weights += np.abs(factor)
        least, most = self._range
        is_bounded = np.isfinite(self._range).all()
        self._base, self._room = (least, most - least) if is_bounded else (np.zeros(case.periods), weights)

    def use(self, window: Case, result: Result, first: int) -> Floats:
        """By period of a window that begins there."""
        return sum(
            (
                factor[first : first + window.periods] * scheduled(window, result, target, quantity)
                for target, quantity, factor in self._terms
            ),
            np.zeros(window.periods),
        )

    def limits(self, used: float, span: Span, firmness: float) -> dict[str, Any]:
        """At a firmness of 1, the window's share of what is left. At 0, all that later periods can spare."""
        own, ahead = slice(span.first, span.stop), slice(span.first, None)
        room = self._room[ahead].sum()
        share = self._room[own].sum() / room if room > 0 else 1
        limits: dict[str, Any] = {}
        for name, sign, extreme in (("min", -1, self._range[1]), ("max", 1, self._range[0])):
            if (whole := getattr(self.constraint, name)) is None:
                continue
            limit = self._base[own].sum() + share * (whole - used - self._base[ahead].sum())
            if firmness < 1:
                spare = sign * (whole - used - extreme[span.stop :].sum() - limit)
                limit += sign * (1 - firmness) * max(spare, 0)
            if 0 < sign * (extreme[own].sum() - limit) <= _ROUNDING * max(abs(whole), abs(used)):
                limit = extreme[own].sum()
            limits[name] = float(limit) if math.isfinite(limit) else None
        if limits.get("min") is not None and limits.get("max") is not None:
            limits["min"] = min(limits.values())
        return limits

    def missed(self, value: float) -> float:
        lowest, highest = self.constraint.min, self.constraint.max
        beyond = [
            sign * (value - end) for sign, end in ((-1, lowest), (1, highest)) if isinstance(end, float)
        ]
        return max(beyond) if max(beyond) > _ROUNDING * abs(value) else 0.0


def budgets_of(case: Case) -> Iterator[Budget]:
    directory = Directory(case)
    return (Budget(case, item, directory) for item in case.constraints if item.over == "horizon")
