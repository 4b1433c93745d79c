"""Why a case has no schedule, in its own terms: the least that would have to give."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..case.derived.relaxed import relaxed_cases
from ..case.derived.scale import Scale
from ..result import Reason
from .build import build_model, tightened
from .model.parts import Part
from .model.relief import (
    CONSTRAINT_WEIGHT,
    DEMAND_WEIGHT,
    LEVEL_LIMIT_WEIGHT,
    LINE_WEIGHT,
    NOTICEABLE,
    Relief,
)
from .model.whole import Model
from .search.state import Search
from .solvers.interface import Outcome, Request
from .solvers.program import Program, reduce

_GAP = 1e-3
_MOST_TIME_FOR_AN_LP, _MOST_TIME_FOR_CAUSES = 1 / 2, 1 / 4
_NOT_THE_LEAST = "Time ran out, so smaller changes than these may be enough."
_INSTEAD = "or, within the lines' limits, "
_RELAXED = "These amounts let units run in part; whole units may need more."


@dataclass(frozen=True)
class Diagnosis:
    reasons: list[Reason] | None
    """None if time ran out first; empty if nothing has to give."""
    is_proof: bool = False
    """Whether it shows by itself that there is no schedule."""


class _Miss(NamedTuple):
    weight: float
    reasons: list[Reason]


def quick_reasons(model: Model) -> list[Reason]:
    """Without a solver. Each check is a necessary condition, so any finding proves infeasibility."""
    of_members, of_demand = _conflicts(model.resources), _conflicts(model.rules)
    if of_members or not of_demand:
        return of_members + of_demand
    causes = [
        Reason(message=f"Demand would be within reach {words}.", period=of_demand[0].period)
        for words, relaxed in relaxed_cases(model.case)
        if not _conflicts(build_model(relaxed, scale=Scale()).rules)
    ]
    return causes + of_demand


def _conflicts(parts: Sequence[Part]) -> list[Reason]:
    return [reason for part in parts for reason in part.conflicts()]


def diagnose(case: Case, search: Search, *, is_known: bool) -> Diagnosis:
    """Unless the case is known to be infeasible, it takes only a little of the time."""
    model = build_model(tightened(case, extension=search.model.setting.extension), elastic=True)
    reliefs = _reliefs(model)
    if not any(relief.slack.column.size for relief in reliefs):
        return Diagnosis([])
    _weigh(model, reliefs)
    relaxed = _least_relief(model, search, search.seconds_left * _MOST_TIME_FOR_AN_LP, relaxed=True)
    rough = _misses(reliefs, relaxed.x) if relaxed.finished else []
    # Whole units only sharpen what the relaxation has said already, so they get a time that follows the size.
    seconds = 2 + 2e-5 * int(model.program.matrix.nnz)
    whole = _least_relief(model, search, math.inf if is_known and not rough else seconds, relaxed=False)
    is_rough = bool(rough) and not (whole.finished and whole.x is not None)
    x = relaxed.x if is_rough else whole.x
    if x is None:
        return Diagnosis(None)
    if not (misses := _misses(reliefs, x)):
        return Diagnosis([])
    found = [reason for miss in misses for reason in miss.reasons]
    found += [reason for part in model.parts for reason in part.explain(x)]
    is_proof = is_rough or whole.bound > NOTICEABLE * CONSTRAINT_WEIGHT
    if not (is_proof or is_known):
        return Diagnosis(found)
    if any(miss.weight == LINE_WEIGHT for miss in misses):
        found += _within_the_lines(model, search, seconds, found)
    # A relaxed case may group its units otherwise, and so lack the variables that an extension names.
    causes = [] if model.setting.extension else list(_causes(case, search, seconds, found[0].period))
    # Demand that is missed is only a symptom. Any other finding names a limit that the user set.
    found = causes + found if misses[0].weight == DEMAND_WEIGHT else found + causes
    if is_rough or not whole.finished:
        found.append(Reason(message=_RELAXED if is_rough else _NOT_THE_LEAST))
    return Diagnosis(found, is_proof)


def _reliefs(model: Model) -> list[Relief]:
    return [relief for part in model.parts for relief in part.reliefs]


def _weigh(model: Model, reliefs: Sequence[Relief]) -> None:
    cost = np.zeros(model.program.columns)
    for relief in reliefs:
        cost[relief.slack.column] = relief.weight * relief.hours
    model.program = replace(model.program, cost=cost, quadratic=np.zeros_like(cost), offset=0.0)


def _misses(reliefs: Sequence[Relief], x: Floats | None) -> list[_Miss]:
    """The heaviest first: it had to give although all the lighter ones could."""
    if x is None:
        return []
    misses = []
    for wording, (first, *others) in groupby(reliefs, lambda relief: relief.wording):
        amounts = sum((other.slack.value(x) for other in others), first.slack.value(x))
        if reasons := list(wording.reasons(amounts, first.detail and partial(first.detail, x))):
            misses.append(_Miss(first.weight, reasons))
    return sorted(misses, key=lambda miss: -miss.weight)


def _within_the_lines(model: Model, search: Search, seconds: float, found: list[Reason]) -> Iterator[Reason]:
    """What gives in place of the lines: it may be a bus's demand that is wrong, and not their limits."""
    reliefs = [
        replace(relief, weight=LEVEL_LIMIT_WEIGHT) if relief.weight == LINE_WEIGHT else relief
        for relief in _reliefs(model)
    ]
    _weigh(model, reliefs)
    for relaxed, most_s in ((True, search.seconds_left * _MOST_TIME_FOR_AN_LP), (False, seconds)):
        outcome = _least_relief(model, search, most_s, relaxed=relaxed)
        for miss in _misses(reliefs, outcome.x if outcome.finished else None):
            if miss.weight < LEVEL_LIMIT_WEIGHT and miss.reasons[0] not in found:
                for reason in miss.reasons:
                    yield reason.model_copy(update={"message": _INSTEAD + reason.message})
                return


def _causes(case: Case, search: Search, seconds: float, period: int | None) -> Iterator[Reason]:
    """Rules that have no slack, and so show only in what they make others miss."""
    give_up = search.seconds_left - min(seconds, search.seconds_left * _MOST_TIME_FOR_CAUSES)
    for words, relaxed in relaxed_cases(case):
        if search.seconds_left <= give_up or search.interrupted:
            return
        model = build_model(relaxed, elastic=True)
        _weigh(model, [])
        for relief in _reliefs(model):
            model.program = model.program.fixed(relief.slack.column, 0)
        if _least_relief(model, search, search.seconds_left - give_up, relaxed=False).x is not None:
            yield Reason(message=f"There would be a schedule {words}.", period=period)


def _least_relief(model: Model, search: Search, seconds: float, *, relaxed: bool) -> Outcome:
    give_up = max(search.seconds_left - seconds, 0)
    while True:
        outcome = _solve(model.program.relaxed() if relaxed else model.program, search, give_up)
        if outcome.x is None:
            return outcome
        if not (model.add_broken_rows(outcome.x) | (not relaxed and model.add_integers(outcome.x))):
            return outcome


def _solve(program: Program, search: Search, give_up: float) -> Outcome:
    reduction = reduce(program)
    if reduction is None:
        return Outcome(None, math.inf, finished=True)
    request = Request(
        gap=_GAP,
        seconds=max(search.seconds_left - give_up, 0),
        threads=search.threads,
        should_stop=lambda bound: search.interrupted,
    )
    outcome = search.solve_mip(reduction.program, request)
    return outcome if outcome.x is None else replace(outcome, x=reduction.expand(outcome.x))
