"""From a contender's answer to its outcome. The cost is the verifier's, never the contender's word."""

from typing import Any

from ..case import Case
from ..result import Result
from ..verifier import verify
from .records import Outcome
from .scores import gap


def judged(case: Case, result: Result) -> Outcome:
    outcome = Outcome(
        status=result.status,
        lower_bound=result.lower_bound,
        nodes=result.stats.nodes,
        phase_seconds=result.stats.seconds,
    )
    if result.has_schedule:
        verification = verify(case, result)
        outcome.cost, outcome.verified = verification.total_cost, verification.valid
        outcome.detail = "; ".join(violation.message for violation in verification.violations[:3])
    return outcome


def completed(outcome: Outcome, reading: dict[str, Any]) -> Outcome:
    """With a stopwatch's reading, and the true gap."""
    outcome = Outcome.model_validate(outcome.model_dump() | reading)
    if outcome.cost is not None and outcome.lower_bound is not None:
        outcome.true_gap = gap(outcome.cost, outcome.lower_bound)
    return outcome
