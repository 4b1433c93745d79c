"""From one day to the next: the state that a schedule ends in, and a case that starts from it."""

from datetime import timedelta
from typing import Any

from .case.parse import parse_case
from .case.resources.batteries import BATTERIES
from .case.resources.psh import PSH
from .case.resources.thermal import THERMAL
from .case.schema import Case
from .errors import refusal
from .result import FinalState, Result, batteries, psh, thermal
from .verifier.audit import check_shape
from .verifier.awards import Holder, reserve_held
from .verifier.resources.psh_water import in_transit_after
from .verifier.shape import in_order_of
from .verifier.tolerances import tolerances_of
from .verifier.violations import Violations

# Each module has `state_after`, which reads a member's state, and `start_from`, which writes it into a case.
_KINDS_WITH_STATE = ((THERMAL, thermal), (PSH, psh), (BATTERIES, batteries))


def final_state(case: Case, result: Result, periods: int | None = None) -> FinalState:
    """The state after the first `periods` periods of a schedule, by default all of them."""
    kept = case.periods if periods is None else periods
    _require_schedule(case, result, kept)
    held = reserve_held(case, result)
    states: dict[str, list[object]] = {}
    for resource, module in _KINDS_WITH_STATE:
        members = resource.members(case)
        schedules = in_order_of(members, getattr(result, resource.field))
        reserves_mw = [float(held[Holder(resource.kind, member.id)][kept - 1]) for member in members]
        states[resource.field] = [
            module.state_after(member, schedule, kept, case.period_hours, reserve_mw)
            for member, schedule, reserve_mw in zip(members, schedules, reserves_mw, strict=True)
        ]
    state = FinalState.model_validate(states)
    for plant, water in zip(state.psh_plants, in_transit_after(case, result, kept), strict=True):
        plant.in_transit = water
    return state


def carry_over(case: Case, result: Result, next_case: Case, *, periods: int | None = None) -> Case:
    """A copy of `next_case` that starts where `result` stands after `periods` periods, by default all.

    Resources are matched by id; those that are new in `next_case` keep their own initial state.
    """
    state = final_state(case, result, periods)
    _require_no_overlap(case, next_case, periods or case.periods)
    return parse_case(starting_from(state, next_case))


def starting_from(state: FinalState, case: Case) -> dict[str, Any]:
    """The case as a document with that initial state. It is not validated."""
    document = case.model_dump()
    for resource, module in _KINDS_WITH_STATE:
        states = {member.id: member for member in getattr(state, resource.field)}
        for member in document[resource.field]:
            if member["id"] in states:
                module.start_from(states[member["id"]], member)
    return document


def _require_schedule(case: Case, result: Result, kept: int) -> None:
    violations = Violations(tolerances_of(case, result))
    check_shape(case, result, violations)
    faults = [f"no state to carry over: {fault.message}" for fault in violations.verdict(None).violations]
    if not 1 <= kept <= case.periods:
        faults.append(f"the periods to keep must be 1 to {case.periods}, not {kept}")
    if faults:
        raise refusal(*faults)


def _require_no_overlap(case: Case, next_case: Case, kept: int) -> None:
    """Catches the look-ahead hours being kept by mistake."""
    if case.start and next_case.start:
        seconds_apart = next_case.start.timestamp() - case.start.timestamp()
        periods_apart = timedelta(seconds=seconds_apart) / timedelta(minutes=case.period_minutes)
        if 0 < periods_apart <= case.periods and abs(periods_apart - kept) > 1e-6:
            message = f"the next case starts {periods_apart:g} periods after the first, but {kept} are kept"
            raise refusal(message, pointer="/start")
