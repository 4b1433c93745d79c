"""Means, profiles and cross-checks over runs."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean
from typing import TypeVar

from ..records import Run

SHIFT_S = 1.0
SHIFT_NODES = 100
# Solvers hold their rows to a tolerance, so two exact answers can differ by this share.
_AGREEMENT = 1e-6

Key = TypeVar("Key", bound=Hashable)


def grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def attempted(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run.outcome.status != "unsupported"]


def shifted_geometric_mean(values: Iterable[float], shift: float) -> float:
    return math.exp(fmean(math.log(value + shift) for value in values)) - shift


def mean_seconds(runs: Iterable[Run]) -> float:
    return shifted_geometric_mean((run.counted_seconds for run in runs), SHIFT_S)


def speed_up(runs: Sequence[Run], baseline: Sequence[Run]) -> float | None:
    """The ratio of mean times, over the cases that both attempted."""
    if not (pairs := paired(runs, baseline)):
        return None
    ours, theirs = zip(*pairs, strict=True)
    return mean_seconds(theirs) / mean_seconds(ours)


def paired(runs: Sequence[Run], others: Sequence[Run]) -> list[tuple[Run, Run]]:
    by_case = {run.case_sha256: run for run in others}
    return [(run, by_case[run.case_sha256]) for run in runs if run.case_sha256 in by_case]


def least_speed_up(runs: Sequence[Run], baseline: Sequence[Run]) -> tuple[float, Run] | None:
    ratios = [
        (theirs.counted_seconds / ours.counted_seconds, ours) for ours, theirs in paired(runs, baseline)
    ]
    return min(ratios, key=lambda ratio: ratio[0], default=None)


def gap(cost: float, bound: float) -> float:
    return max(cost - bound, 0) / max(abs(cost), 1)


def best_bounds(runs: Iterable[Run]) -> dict[str, float]:
    """Each case gets the highest bound that any of these runs proved."""
    bounds: dict[str, float] = {}
    for run in runs:
        if (bound := run.outcome.lower_bound) is not None:
            bounds[run.case_sha256] = max(bound, bounds.get(run.case_sha256, bound))
    return bounds


def problems(runs: Sequence[Run]) -> list[str]:
    """Crashes, invalid schedules, and answers to one case that cannot both be right."""
    found = []
    for on_case in grouped(runs, lambda run: run.case_sha256).values():
        for run in on_case:
            who, outcome = f"{run.contender} on {run.case} ({run.setup})", run.outcome
            if outcome.status == "error":
                found.append(f"{who} crashed: {outcome.detail}")
            if outcome.verified is False:
                found.append(f"{who} failed verification: {outcome.detail}")
            bound = math.inf if outcome.status == "infeasible" else outcome.lower_bound
            for other in on_case:
                cost = other.outcome.cost
                if bound is not None and cost is not None and bound > cost + _AGREEMENT * max(abs(cost), 1):
                    found.append(f"{who} rules out the schedule of {other.contender}, which costs {cost:.2f}")
    return found
