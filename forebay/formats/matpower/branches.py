"""Branches as lines, DC lines as links, and the limits across interfaces as constraints."""

import math
from typing import Any

from ..draft import Draft
from ..foreign import term
from .matrices import Record, records
from .syntax import File

_FULL_TURN_DEG = 360
_MAP, _LIMITS = INTERFACE_FIELDS = ("if.map", "if.lims")
INTERFACE_RESULTS = ("if.P", "if.mu.l", "if.mu.u")


def add_branch(branch: Record, base_mva: float, draft: Draft) -> None:
    id, reactance_pu = f"l{branch.number}", branch["BR_X"] * (branch["TAP"] or 1)
    is_in_service = branch["BR_STATUS"] > 0
    if not is_in_service and not reactance_pu:
        draft.note("branches that are out of service and have no reactance are left out", branch.row.line)
        return
    rating_mw = branch["RATE_A"] or math.inf
    emergency_mw = branch["RATE_C"] or branch["RATE_B"] or rating_mw
    least_mw, most_mw = _flows_within_angles_mw(branch, base_mva / reactance_pu if reactance_pu else math.inf)
    limit_mw = min(rating_mw, max(-least_mw, most_mw))
    if is_in_service and limit_mw < rating_mw:
        draft.note(
            "where ANGMIN and ANGMAX allow less flow than RATE_A, they set the line's limit", branch.row.line
        )
    line = {
        "id": id,
        "from_bus": branch.bus("F_BUS"),
        "to_bus": branch.bus("T_BUS"),
        "reactance_pu": reactance_pu,
        "limit_mw": _finite(limit_mw),
        "emergency_limit_mw": None if emergency_mw == limit_mw else _finite(emergency_mw),
        "phase_shift_deg": branch["SHIFT"],
        "available": is_in_service,
    }
    draft.add("network/lines", line, branch.row.place)
    # A line's limit is the same either way, but that of its angle need not be.
    sides = {"min": least_mw} if least_mw > -limit_mw else {"max": most_mw} if most_mw < limit_mw else {}
    if sides and is_in_service:
        terms = [{"id": id, "kind": "line", "quantity": "flow_mw"}]
        draft.add("constraints", {"id": f"{id} angle", "terms": terms, **sides}, branch.row.place)


def _flows_within_angles_mw(branch: Record, mw_per_radian: float) -> tuple[float, float]:
    least_deg, most_deg = branch["ANGMIN"], branch["ANGMAX"]
    if least_deg > most_deg:
        raise branch.row.fault("ANGMIN is above ANGMAX")
    if least_deg == most_deg == 0 or math.isinf(mw_per_radian):
        return -math.inf, math.inf
    least_mw, most_mw = sorted(
        mw_per_radian
        * math.radians(degrees * math.inf if abs(degrees) >= _FULL_TURN_DEG else degrees - branch["SHIFT"])
        for degrees in (least_deg, most_deg)
    )
    return least_mw, most_mw


def _finite(limit_mw: float) -> float | None:
    return None if limit_mw == math.inf else limit_mw


def add_dc_line(line: Record, draft: Draft) -> None:
    if line["BR_STATUS"] <= 0:
        draft.note("DC lines that are out of service are left out", line.row.line)
        return
    if line["LOSS0"] or line["LOSS1"]:
        draft.cannot_hold("the losses of a DC line", place=line.row.place, instead="it has none")
    link = {
        "id": f"dc{line.number}",
        "from_bus": line.bus("F_BUS"),
        "to_bus": line.bus("T_BUS"),
        "min_mw": line["PMIN"],
        "max_mw": line["PMAX"],
    }
    draft.add("network/links", link, line.row.place)


def add_interfaces(file: File, lines_in_service: set[str], draft: Draft) -> None:
    if _MAP in file and file[_MAP].rows and _LIMITS not in file:
        raise file[_MAP].head.fault(f"interfaces also need {_LIMITS}")
    terms: dict[float, list[dict[str, Any]]] = {}
    for member in records(_MAP, file):
        branch = abs(member["BRANCH"])
        if not branch.is_integer() or not 1 <= branch <= len(file["branch"].rows):
            raise member.row.fault(f"{branch:g} is not the number of a row of branch")
        if (id := f"l{branch:.0f}") in lines_in_service:
            terms.setdefault(member["IFNUM"], []).append(
                term("line", id, "flow_mw", member["BRANCH"] / branch)
            )
    for limits in records(_LIMITS, file):
        number = limits["IFNUM"]
        if number not in terms:
            raise limits.row.fault(f"{_MAP} gives interface {number:g} no branch in service")
        sides = {"min": limits["LOWER"], "max": limits["UPPER"]}
        if sides := {side: mw for side, mw in sides.items() if math.isfinite(mw)}:
            draft.add(
                "constraints",
                {"id": f"interface {number:g}", "terms": terms[number], **sides},
                limits.row.place,
            )
