"""What an extension may ask of the built-in variables, so that a published schedule keeps its rows.

Here an extension's columns are the whole model's, followed by its own.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints

from ..model.extension import Extension
from ..model.whole import Model
from ..solvers.program import Program

# A result states these as the solver has them.
_EXACT = re.compile(
    r"thermal_(on|start|stop|above_min_mw|offline_reserve_mw)|(thermal|renewable|battery|demand_bid)_reserve_mw"
    r"|(renewable|demand_bid|market|line_flow|link_flow|reserve_sold|battery_charge|battery_discharge)_mw"
    r"|(bus_)?(shortfall|surplus)_mw|(battery_level|psh_plant_level|psh_plant_spill)_mwh"
    r"|psh\[.*\]_((gen|pump)(_band\d+)?_(mw|count|reserve_mw|standby_mw)|head_reached)",
    re.DOTALL,
)
# Rows hold these only from below, so a solver may have them higher than the schedule does.
_FROM_BELOW = re.compile(r"(line_overload|reserve_shortfall)_mw|psh\[.*\]_(gen|pump)(_starts)?", re.DOTALL)
# A result nets these out where a solver has both at once.
_NETTED = (
    ("shortfall_mw", "surplus_mw"),
    ("bus_shortfall_mw", "bus_surplus_mw"),
    ("battery_charge_mw", "battery_discharge_mw"),
)
_KEEP_TO_ONE_WAY = ("battery_charging", "battery_charge_on")
_NO_GAIN = 1e-9


def obstacles(own: Model, extension: Extension) -> Iterator[str]:
    program = extension.program
    is_named = (np.bincount(program.matrix.indices, minlength=program.columns) > 0) | (program.cost != 0)
    falls: dict[str, Ints] = dict(_netted(extension))
    for name, family in extension.borrowed.items():
        columns = family.positions[family.positions >= 0]
        if _FROM_BELOW.fullmatch(name):
            falls[name] = columns[None]
        elif is_named[columns].any() and not _EXACT.fullmatch(name):
            yield f"{name} only helps to state the model, and is no part of a result; it cannot be used"
    for name, columns in falls.items():
        if is_named[columns].any() and (culprit := _holds_up(extension, columns)):
            yield (
                f"{culprit} could hold {name} above what the schedule makes it; "
                "it may only limit that from above, or charge for it"
            )
    if culprit := _gains_without_end(own.program, extension):
        yield f"the cost on {culprit} can fall without end; give it a bound"


def _netted(extension: Extension) -> Iterator[tuple[str, Ints]]:
    families, upper = extension.borrowed, extension.program.upper
    for names in (pair for pair in _NETTED if set(pair) <= set(families)):
        pairs = np.array([families[name].positions for name in names])
        may_both = ((pairs >= 0) & (upper[pairs] > 0)).all(axis=0)
        for name in _KEEP_TO_ONE_WAY if names[0].startswith("battery") else ():
            may_both &= name not in families or families[name].positions < 0
        yield " and ".join(names), pairs[:, may_both]


def _holds_up(extension: Extension, columns: Ints) -> str | None:
    """What could stop columns from falling. Those along the first axis fall together."""
    program = extension.program
    if (program.cost[columns].sum(axis=0) < 0).any():
        return "the objective"
    entries = sum((program.matrix[:, own] for own in columns[1:]), program.matrix[:, columns[0]])
    adding, taking = program.matrix.maximum(0), program.matrix.minimum(0)
    may_fall_short = adding @ program.lower + taking @ program.upper < program.row_lower
    may_exceed = adding @ program.upper + taking @ program.lower > program.row_upper
    holds: Flags = may_fall_short & ((entries > 0).sum(axis=1) > 0) | may_exceed & (
        (entries < 0).sum(axis=1) > 0
    )
    for name, family in extension.constraints.items():
        if holds[family.positions[family.positions >= 0]].any():
            return f"the constraint {name}"
    return None


def _gains_without_end(own: Program, extension: Extension) -> str | None:
    """Looks for a direction that meets no limit and lowers the cost. Returns the variable that gains most."""
    added = extension.program
    may_fall, may_rise = np.isinf(added.lower), np.isinf(added.upper)
    if not added.cost[free := np.flatnonzero(may_fall | may_rise)].any():
        return None
    from scipy.optimize import milp  # It takes a while to load, and is seldom needed.

    def homogeneous(*limits: Floats) -> Floats:
        return np.where(np.isinf(joined := np.concatenate(limits)), joined, 0)

    built_in = own.matrix.copy()
    built_in.resize(own.rows, added.columns)
    cost = (added.cost + np.pad(own.cost, (0, added.columns - own.columns)))[free]
    rows = sparse.vstack([built_in[:, free], added.matrix[:, free]], format="csr")
    found = milp(
        cost / np.abs(added.cost[free]).max(),
        bounds=(-1.0 * may_fall[free], 1.0 * may_rise[free]),
        constraints=(
            rows,
            homogeneous(own.row_lower, added.row_lower),
            homogeneous(own.row_upper, added.row_upper),
        ),
    )
    if found.x is None or found.fun > -_NO_GAIN or (paid := added.cost[free] * found.x).min() >= 0:
        return None
    families = extension.borrowed | extension.variables
    return next(name for name, family in families.items() if free[paid.argmin()] in family.positions)


def without_stops(own: Model, extension: Extension) -> Extension:
    """The search puts no price on a unit's stops, so they are restated in its starts and its commitment."""
    builder, program = own.setting.builder, extension.program
    if "thermal_stop" not in builder.variables:
        return extension
    stops, rows = (
        builder.variables["thermal_stop"].positions.ravel(),
        builder.rows["thermal_transition"].positions.ravel(),
    )
    transitions, limits = own.program.matrix[rows], own.program.row_lower[rows]
    transitions.resize(len(rows), program.columns)
    # Each of those rows has one stop, with a factor of 1.
    in_rows, in_cost = program.matrix[:, stops], program.cost[stops]
    return replace(
        extension,
        program=replace(
            program,
            cost=program.cost - in_cost @ transitions,
            offset=program.offset + float(in_cost @ limits),
            matrix=program.matrix - in_rows @ transitions,
            row_lower=program.row_lower - in_rows @ limits,
            row_upper=program.row_upper - in_rows @ limits,
        ),
    )
