"""Generators as thermal units, with their rows of gencost as costs per hour."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from forebay.errors import CaseError

from ..curves import NOISE, ROUNDING, Point, dent, is_rising, lower_hull, slope
from ..draft import Draft
from .matrices import Record

_PIECEWISE, _POLYNOMIAL = 1, 2
_FIRST_PARAMETER = 4
_PIECES = 20


@dataclass(frozen=True)
class Cost:
    fields: dict[str, Any]
    unsupported: str = ""
    instead: str = ""
    warning: str = ""


def add_unit(id: str, gen: Record, gencost: Record | None, draft: Draft) -> bool:
    """Return False for a unit that is left out of the case."""
    is_on = gen["GEN_STATUS"] > 0
    if not is_on and not _could_run(gen, gencost):
        draft.note(
            "units that are out of service, and whose limits or costs are unusable, are left out",
            gen.row.line,
        )
        return False
    cost = _cost(gen, gencost)
    unit = {
        "id": id,
        "bus": gen.bus("GEN_BUS"),
        "min_mw": gen["PMIN"],
        "max_mw": gen["PMAX"],
        "cost": cost.fields,
        "initial": {"on": is_on},
        "must_run": is_on,
        "available": is_on,
    }
    pointer = draft.add("thermal_units", unit, gen.row.place)
    if gencost:
        unit |= {"startup_cost": gencost["STARTUP"], "shutdown_cost": gencost["SHUTDOWN"]}
        for field in ("cost", "startup_cost", "shutdown_cost"):
            draft.places[f"{pointer}/{field}"] = gencost.row.place
        if cost.unsupported:
            draft.cannot_hold(cost.unsupported, place=gencost.row.place, instead=cost.instead)
        if cost.warning:
            draft.note(cost.warning, gencost.row.line)
    return True


def _cost(gen: Record, gencost: Record | None) -> Cost:
    return _cost_of(gencost, gen["PMIN"], gen["PMAX"]) if gencost else Cost({})


def _could_run(gen: Record, gencost: Record | None) -> bool:
    try:
        return gen["PMIN"] <= gen["PMAX"] and not _cost(gen, gencost).unsupported
    except CaseError:
        return False


def _cost_of(record: Record, min_mw: float, max_mw: float) -> Cost:
    model, count = record["MODEL"], record["NCOST"]
    if model not in (_PIECEWISE, _POLYNOMIAL):
        raise record.row.fault("MODEL must be 1 (piecewise linear) or 2 (polynomial)")
    if not count.is_integer() or count < (model == _PIECEWISE):
        raise record.row.fault("NCOST must be the number of points or coefficients")
    needed, given = int(count) * (2 if model == _PIECEWISE else 1), record.values[_FIRST_PARAMETER:]
    # Shorter rows are padded with zeros.
    if len(given) < needed or any(given[needed:]):
        raise record.row.fault(f"NCOST is {count:g}, which takes {needed:g} values, but {len(given)} follow")
    if not all(map(math.isfinite, given)):
        raise record.row.fault("a cost must be a finite number")
    if model == _POLYNOMIAL:
        return _polynomial(given[:needed], min_mw, max_mw)
    points = list(dict.fromkeys(zip(given[:needed:2], given[1:needed:2], strict=True)))
    if not is_rising(points):
        raise record.row.fault("the MW of a cost curve must rise from each point to the next")
    return _piecewise(points, min_mw, max_mw)


def _polynomial(coefficients: list[float], min_mw: float, max_mw: float) -> Cost:
    *higher, quadratic, linear, no_load = [0.0, 0.0, 0.0, *coefficients]
    if not any(higher) and quadratic >= 0:
        return Cost({"quadratic": quadratic, "linear": linear, "no_load": no_load})
    with np.errstate(all="ignore"):
        mws = np.unique(np.linspace(min_mw, max_mw, _PIECES + 1))
        fields = _fields(list(zip(mws.tolist(), np.polyval(coefficients, mws).tolist(), strict=True)))
    if min_mw == max_mw:
        return Cost(fields)
    what = "a cost polynomial above the second degree" if any(higher) else "a concave cost polynomial"
    return Cost(fields, what, f"{_PIECES} straight pieces between PMIN and PMAX are used")


def _piecewise(points: list[Point], min_mw: float, max_mw: float) -> Cost:
    depth, warning = dent(points), ""
    if depth > ROUNDING:
        warning = "a cost curve that is not convex is followed as given, which MATPOWER's own OPF cannot do"
    elif depth > NOISE:
        warning = "points that rounding puts a hair above a convex cost curve are left out"
        points = lower_hull(points)
    return Cost(_fields(_extended(points, min_mw, max_mw)), warning=warning)


def _extended(points: list[Point], min_mw: float, max_mw: float) -> list[Point]:
    """In MATPOWER, the first and last pieces go on beyond their points."""
    if len(points) < 2:
        return points
    (first_mw, first_cost), (last_mw, last_cost) = points[0], points[-1]
    below = [(min_mw, first_cost + slope(*points[:2]) * (min_mw - first_mw))] if min_mw < first_mw else []
    above = [(max_mw, last_cost + slope(*points[-2:]) * (max_mw - last_mw))] if max_mw > last_mw else []
    return [*below, *points, *above]


def _fields(points: list[Point]) -> dict[str, Any]:
    return {"points": [{"mw": mw, "cost": cost} for mw, cost in points]}
