"""A first schedule: the units rounded up, and only the other resources' integers left to decide."""

import math

import numpy as np

from forebay.arrays import Flags, Floats

from ..resources.thermal.tangents import Tangents
from ..solvers.diving import dive
from ..solvers.program import Program
from . import thresholds
from .decomposition import Relaxation
from .incumbent import Search
from .mip import solve_core
from .narrowing import ON, ahead_of, hold_outputs, other_unit_mw, spread_out


def round_up(search: Search, relaxation: Relaxation) -> None:
    """Offer a schedule with every unit on wherever the mixture has it on at all."""
    x = _committed(search, relaxation, relaxation.on > 1e-6)
    program = _held(search, relaxation, x)
    if (program.lower >= program.upper)[program.integer].all():
        search.offer(x)
    else:
        solve_core(search, program, -math.inf)


def round_up_in_haste(search: Search, relaxation: Relaxation) -> None:
    """With capacity to spare, in which the other resources' integers can be rounded without a solver."""
    for units in thresholds.SPARE_UNITS_IN_HASTE:
        is_spare = _spare_units(search, relaxation, units * other_unit_mw(search))
        if search.done:
            return
        committed = _committed(search, relaxation, (relaxation.on > 1e-6) | is_spare)
        x = dived(
            search,
            _held(search, relaxation, committed),
            search.tangents,
            search.seconds_left * thresholds.CORE_TIME,
        )
        if x is not None and search.offer_stopgap(x):
            return


def do_without_others(search: Search, relaxation: Relaxation) -> None:
    """Leave the plants idle, and turn on units instead. That is dear, but it takes only a dispatch."""
    program, capacity, is_on = search.model.program, search.model.capacity_rows, relaxation.on > 1e-6
    others = search.other_integers
    x = _committed(search, relaxation, is_on)
    most = np.where(program.integer, x, np.minimum(program.upper, np.abs(capacity.lower).max()))
    lacking_mw = capacity.lower - capacity.entries @ most
    for share, share_of_ramp in thresholds.SPARES_WITHOUT_PLANTS:
        is_spare = _spare_units(search, relaxation, lacking_mw + share * np.abs(capacity.lower))
        x = _committed(search, relaxation, _with_time_to_ramp(search, is_on | is_spare, share_of_ramp))
        x[others] = program.lower[others]
        if search.done or search.offer_stopgap(x):
            return


def _with_time_to_ramp(search: Search, is_wanted: Flags, share: float) -> Flags:
    """A unit gives little while it climbs from its start-up limit, or comes down to its shut-down limit."""
    fleet = search.thermal.fleet
    climb, descent = (
        np.ceil(share * (fleet.room - limit) / np.maximum(ramp, 1e-9)).max(axis=1)
        for limit, ramp in ((fleet.start_room, fleet.ramp_up), (fleet.stop_room, fleet.ramp_down))
    )
    return spread_out(is_wanted.astype(float), climb, descent) > 0


def dived(search: Search, program: Program, tangents: Tangents, seconds: float) -> Floats | None:
    """A point of the program with whole integers, from rounding its LP."""
    linearised = tangents.linearised(program.fixed(search.model.dormant, 0.0))
    if linearised is None or not linearised.reduction.program.columns:
        return None
    x = dive(linearised.reduction.program, seconds, search.threads, lambda: search.interrupted)
    return None if x is None else linearised.reduction.expand(x)[: program.columns]


def _committed(search: Search, relaxation: Relaxation, is_wanted: Flags) -> Floats:
    """The nearest commitment that keeps the units' rules."""
    thermal, x = search.thermal, np.zeros(search.model.program.columns)
    on = relaxation.programs.nearest(np.where(is_wanted, 1, -1e-3))
    change = np.diff(on.astype(float), prepend=thermal.fleet.initially_on[:, None])
    x[thermal.above_min.column] = thermal.above_min.pick(relaxation.above_min)
    for variable, values in ((thermal.on, on), (thermal.start, change > 0), (thermal.stop, change < 0)):
        x[variable.column] = variable.pick(values)
    return x


def _held(search: Search, relaxation: Relaxation, x: Floats) -> Program:
    """The model with the units committed as in this point."""
    thermal, program = search.thermal, search.model.program
    for variable in (thermal.on, thermal.start, thermal.stop):
        program = program.fixed(variable.column, x[variable.column])
    # Storage has to be free to move the others, unless there are so many that the margin is wide anyway.
    if relaxation.on.size >= thresholds.HUGE and not (program.lower >= program.upper)[program.integer].all():
        program = hold_outputs(search, relaxation, program, thresholds.DIVED_PRICE_SWING)
    return program


def _spare_units(search: Search, relaxation: Relaxation, spare_mw: Floats | float) -> Flags:
    """In each period, those of least regret that make up this much."""
    fleet = search.thermal.fleet
    size_mw = np.maximum(fleet.min_mw + fleet.room, 1e-9)
    regret = np.where(relaxation.on > 1e-6, np.inf, relaxation.regrets[:, ON])
    is_needed = ahead_of(regret / np.clip(spare_mw, 1e-9, size_mw), size_mw) < spare_mw
    return np.asarray(is_needed & np.isfinite(regret))
