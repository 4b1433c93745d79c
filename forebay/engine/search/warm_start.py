"""Starting from an earlier result."""

from dataclasses import replace

import numpy as np

from forebay.errors import Finding
from forebay.result import Opening, Result

from ..resources.thermal.tangents import Tangents
from ..solvers.program import Program
from . import thresholds
from .incumbent import Search
from .mip import attempt
from .rounding import dived

_TANGENTS = 3


def try_warm_start(search: Search, earlier: Result) -> list[Finding]:
    """Dispatch the earlier commitments on this case. Returns a warning if they no longer fit."""
    program = _with_commitments(search, earlier)
    if isinstance(earlier, Opening):
        if program is not None:
            _complete(search, program, earlier.known_periods)
        return []
    if program is None:
        reason = "it has no schedule for the same units over the same number of periods"
    else:
        seconds = search.seconds_left * thresholds.CORE_TIME
        # Without a node limit an attempt has the dormant columns too, which is slower and seldom needed.
        for max_nodes in [thresholds.WARM_START_NODES] + [None] * bool(search.model.dormant.any()):
            while not (search.best or search.interrupted):
                if not attempt(search, program, gap=search.gap, max_nodes=max_nodes, seconds=seconds):
                    break
        if search.best or search.interrupted:
            return []
        reason = "its commitments no longer fit this case"
    return [Finding(pointer="", message=f"The warm start was not used: {reason}.")]


def _complete(search: Search, followed: Program, known_periods: int) -> None:
    """Hold the first periods' commitments, and take one brief look for the rest."""
    whole, is_held = search.model.program, search.model.period_of_column < known_periods
    lower, upper = np.where(is_held, [followed.lower, followed.upper], [whole.lower, whole.upper])
    program, seconds = replace(whole, lower=lower, upper=upper), search.seconds_left * thresholds.CORE_TIME
    # For a fleet the solver's root takes longer than all the stages, and for a huge one even an LP does.
    if (cells := search.thermal.on.columns.size) < thresholds.TINY:
        attempt(search, program, gap=search.gap, max_nodes=1, seconds=seconds)
    elif cells < thresholds.HUGE:
        _round(search, program, seconds)


def _round(search: Search, program: Program, seconds: float) -> None:
    tangents, model = Tangents(search.thermal), search.model
    tangents.spread(_TANGENTS)
    if (x := dived(search, program.with_rows(model.capacity_rows), tangents, seconds)) is not None:
        search.offer(x)


def _with_commitments(search: Search, earlier: Result) -> Program | None:
    program = search.model.program if earlier.has_schedule else None
    for resource in search.model.resources:
        program = program and resource.follow(program, earlier)
    return program
