"""MATPOWER's limits on the flow across interfaces, as constraints."""

import math
from typing import Any

from ..draft import Draft
from ..foreign import term
from .matrices import records
from .syntax import File

_MAP, _LIMITS = INTERFACE_FIELDS = ("if.map", "if.lims")
INTERFACE_RESULTS = ("if.P", "if.mu.l", "if.mu.u")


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
