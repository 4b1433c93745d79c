"""Which lines hold a schedule back or are overloaded, when, and after which outage."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..case.network import Line
from ..result import Result
from ..result.network import BindingLimit, LineSchedule


@dataclass(frozen=True)
class CongestedLine:
    """Arrays are by period."""

    line: Line
    limits: list[BindingLimit]
    """The dearest first. A result without prices has none."""
    price_per_mwh: Floats
    """Added up over its outages."""
    overload_mw: Floats

    @property
    def periods(self) -> list[int]:
        return sorted({limit.period for limit in self.limits} | {*np.flatnonzero(self.overload_mw).tolist()})


def congested_lines(case: Case, result: Result, negligible_mw: float) -> list[CongestedLine]:
    """The most overloaded first, then by what a MW more of the limit would save over the horizon."""
    if case.network is None or not result.has_schedule:
        return []
    limits_by_line = defaultdict(list)
    for limit in dearest_limits(result):
        limits_by_line[limit.line].append(limit)
    congested = [
        _congested(line, schedule, limits_by_line[line.id], negligible_mw)
        for line, schedule in zip(case.network.lines, result.lines, strict=True)
        if line.id in limits_by_line or max(schedule.overload_mw, default=0) > negligible_mw
    ]
    return sorted(congested, key=lambda item: (-item.overload_mw.sum(), -item.price_per_mwh.sum()))


def dearest_limits(result: Result) -> list[BindingLimit]:
    limits = result.prices.binding_limits if result.prices else []
    return sorted(limits, key=lambda limit: -limit.price_per_mwh)


def limit_mw(line: Line, period: int, *, after_outage: bool) -> float | None:
    has_own = after_outage and line.emergency_limit_mw is not None
    limit = line.emergency_limit_mw if has_own else line.limit_mw
    return limit[period] if isinstance(limit, list) else limit


def _congested(
    line: Line, schedule: LineSchedule, limits: list[BindingLimit], negligible_mw: float
) -> CongestedLine:
    price_per_mwh = np.zeros(len(schedule.flow_mw))
    for limit in limits:
        price_per_mwh[limit.period] += limit.price_per_mwh
    overload_mw = np.array(schedule.overload_mw or np.zeros_like(price_per_mwh))
    return CongestedLine(line, limits, price_per_mwh, np.where(overload_mw > negligible_mw, overload_mw, 0))
