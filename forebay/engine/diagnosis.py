"""Why a case has no schedule, in its own terms: the least that would have to give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..case import Case
from ..case.eased import eased_cases
from ..result import Reason
from .build import build_model
from .model.relief import CONSTRAINT_WEIGHT, NOTICEABLE
from .model.whole import Model
from .search import thresholds
from .search.incumbent import Search
from .solvers.interface import Outcome, Request
from .solvers.program import Program, reduce

_GAP = 1e-3
_MOST_TIME_FOR_CAUSES = 1 / 4
_NOT_THE_LEAST = "Time ran out, so smaller changes than these may be enough."
_RELAXED = "These amounts let units run in part; whole units may need more."


@dataclass(frozen=True)
class Diagnosis:
    reasons: list[Reason] | None
    """None if time ran out first; empty if nothing has to give."""
    is_proof: bool = False
    """Whether it shows by itself that there is no schedule."""


def quick_reasons(model: Model) -> list[Reason]:
    """Without a solver. Each check is a necessary condition, so any finding proves infeasibility."""
    return [reason for part in model.parts for reason in part.conflicts()]


def diagnose(case: Case, search: Search, *, is_known: bool) -> Diagnosis:
    """Unless the case is known to be infeasible, it takes only a little of the time."""
    model = build_model(case, elastic=True)
    reliefs = [relief for part in model.parts for relief in part.reliefs]
    cost = np.zeros(model.program.columns)
    for relief in reliefs:
        cost[relief.slack.column] = relief.weight
    if not cost.any():
        return Diagnosis([])
    model.program = replace(model.program, cost=cost, quadratic=np.zeros_like(cost), offset=0.0)

    def read(x: Floats) -> list[Reason]:
        missed = [reason for relief in reliefs for reason in relief.wording.reasons(relief.slack.value(x))]
        return missed + [reason for part in model.parts for reason in part.explain(x)]

    relaxed = _least_relief(model, search, search.seconds_left * thresholds.DIAGNOSIS_LP_TIME, relaxed=True)
    rough = read(relaxed.x) if relaxed.x is not None and relaxed.finished else []
    is_needed = is_known and not rough
    seconds = math.inf if is_needed else thresholds.diagnosis_seconds(model.program)
    whole = _least_relief(model, search, seconds, relaxed=False)
    if rough and not (whole.finished and whole.x is not None):
        return Diagnosis([*rough, Reason(message=_RELAXED)], is_proof=True)
    if whole.x is None:
        return Diagnosis(None)
    found = read(whole.x)
    is_proof = bool(found) and whole.bound > NOTICEABLE * CONSTRAINT_WEIGHT
    if found and not whole.finished:
        found.append(Reason(message=_NOT_THE_LEAST))
    elif found and (is_proof or is_known):
        found += _causes(case, search, thresholds.diagnosis_seconds(model.program))
    return Diagnosis(found, is_proof)


def _causes(case: Case, search: Search, seconds: float) -> Iterator[Reason]:
    """Rules that have no slack, and so show only in what they make others miss."""
    give_up = search.seconds_left - min(seconds, search.seconds_left * _MOST_TIME_FOR_CAUSES)
    for words, eased in eased_cases(case):
        if search.seconds_left <= give_up or search.interrupted:
            return
        model = build_model(eased, elastic=True)
        program, nothing = model.program, np.zeros(model.program.columns)
        for relief in (relief for part in model.parts for relief in part.reliefs):
            program = program.fixed(relief.slack.column, 0)
        model.program = replace(program, cost=nothing, quadratic=nothing, offset=0.0)
        if _least_relief(model, search, search.seconds_left - give_up, relaxed=False).x is not None:
            yield Reason(message=f"There would be a schedule {words}.")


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
    outcome = search.solver.solve_mip(reduction.program, request)
    return outcome if outcome.x is None else replace(outcome, x=reduction.expand(outcome.x))
