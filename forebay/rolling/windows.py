"""Solving one window: its own case, under end rules that give way where they have to."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import getitem
from typing import Any

from .. import engine
from ..carry import starting_from
from ..case import Case, parse_case
from ..case.derived.window import window, with_values
from ..case.raw import Path
from ..case.warnings import case_warnings
from ..errors import CaseError, Finding
from ..result import FinalState, Reason, Result
from .budgets import budgets_of
from .spans import Settings, Span
from .stores import end_rules, stores_of, what_is_needed, without_cycles
from .trips import invented_trips

_EASED = (
    "The levels or the budgets that a window should end at were eased, "
    "as they left no schedule or left demand unmet."
)
# Of the demand. A smaller miss is the solver's noise.
_NOISE = 1e-7


@dataclass(frozen=True)
class Start:
    """What the earlier windows hand on."""

    state: FinalState | None = None
    used: Mapping[str, float] = field(default_factory=dict)
    warm_start: Result | None = None


@dataclass(frozen=True)
class Attempt:
    case: Case
    result: Result
    used: Mapping[str, float]
    """What was used of each budget before the window."""


class Windows:
    def __init__(self, case: Case, settings: Settings, should_stop: Callable[[], bool]) -> None:
        self._whole, self._case, self._should_stop = case, without_cycles(case), should_stop
        self._steers = settings.window_end == "level"
        self._stores, self.budgets = list(stores_of(self._case)), list(budgets_of(case))

    def solve(self, span: Span, start: Start) -> Attempt:
        """Solve under the firmest end rules that leave a schedule and miss no more demand than need be."""
        used = {item.constraint.id: start.used.get(item.constraint.id, 0.0) for item in self.budgets}
        if (span.first, span.stop) == (0, self._case.periods):
            return Attempt(self._whole, self._solved(self._whole, None), used)
        own = window(self._case, span.first, span.stop)
        document = starting_from(start.state, own) if start.state else own.model_dump()
        tried: list[tuple[dict[Path, Any], Attempt]] = []

        def attempt(firmness: float) -> Attempt:
            ends = self._ends(document, span, used, firmness)
            if not (known := next((earlier for rules, earlier in tried if rules == ends), None)):
                known = Attempt(*self._try(with_values(document, ends), span, start.warm_start), used)
                tried.append((ends, known))
            return known

        def missed_mw(attempt: Attempt) -> float:
            result, kept = attempt.result, span.edge - span.first
            return (
                sum(result.shortfall_mw[:kept] + result.surplus_mw[:kept])
                if result.has_schedule
                else math.inf
            )

        noise_mw = _NOISE * max(sum(map(abs, own.demand_mw)), 1)
        firm = attempt(1)
        if missed_mw(firm) <= noise_mw or self._should_stop():
            return firm
        try:
            relaxed = attempt(0)
        except CaseError:
            return firm  # Without its budget, a trade has no end.
        if not relaxed.result.has_schedule:
            return firm if firm.result.has_schedule else self._explained(relaxed, span)
        if missed_mw(firm) <= missed_mw(relaxed) + noise_mw:
            return firm
        halfway = attempt(0.5)
        chosen = halfway if missed_mw(halfway) <= missed_mw(relaxed) + noise_mw else relaxed
        if span.stop < self._case.periods:
            chosen.result.warnings.append(Finding(pointer="", message=_EASED))
        return chosen

    def _ends(self, document: Any, span: Span, used: Mapping[str, float], firmness: float) -> dict[Path, Any]:
        changes: dict[Path, Any] = {}
        for store in self._stores:
            level_mwh = reduce(getitem, store.path, document)["initial_mwh"]
            rules = end_rules(store, level_mwh, span, firmness, steers=self._steers)
            changes |= {(*store.path, name): value for name, value in rules.items()}
        if self.budgets:
            limits = {
                budget.constraint.id: budget.limits(used[budget.constraint.id], span, firmness)
                for budget in self.budgets
            }
            shared = (item | limits.get(item["id"], {}) for item in document["constraints"])
            changes["constraints",] = [item for item in shared if (item["min"], item["max"]) != (None, None)]
        return changes

    def _try(self, document: Any, span: Span, warm_start: Result | None) -> tuple[Case, Result]:
        case = parse_case(document)
        if reasons := list(invented_trips(self._case, case, span.first)):
            return case, Result(status="infeasible", diagnosis=reasons)
        return case, self._solved(case, warm_start)

    def _solved(self, case: Case, warm_start: Result | None) -> Result:
        result = engine.solve(case, warm_start=warm_start, should_stop=self._should_stop)
        # The whole case has warnings of its own, and the joined result states no lost opportunity.
        doubts = set(case_warnings(case)) if result.warnings else set()
        result.warnings = [
            warning
            for warning in result.warnings
            if warning not in doubts and "lost opportunity" not in warning.message.lower()
        ]
        return result

    def _explained(self, attempt: Attempt, span: Span) -> Attempt:
        """Say where the limits come from that the diagnosis names, but that the case does not have."""
        diagnosis = attempt.result.diagnosis
        named = {reason.id for reason in diagnosis}
        for store in self._stores:
            if store.id in named and (message := what_is_needed(store, span)):
                diagnosis.append(Reason(message=message, id=store.id))
        for id in filter(named.__contains__, attempt.used):
            message = (
                f"constraint {id} stands at {attempt.used[id]:.6g} before these periods, "
                "and their limit is what the rest of the horizon can spare"
            )
            diagnosis.append(Reason(message=message, id=id))
        return attempt
