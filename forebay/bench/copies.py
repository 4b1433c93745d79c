"""Fleets in the manner of Kazarlis, Bakirtzis and Petridis: copies of a few units, with demand to match."""

import json
import math
from collections import defaultdict
from typing import Any

import numpy as np

from ..case import Case, case_document, parse_case
from ..errors import refusal
from .names import ABOUT_THE_CASE

_COPIED = {"demand_mw", "thermal_units", "reserves"}
_KEPT = {*ABOUT_THE_CASE, "penalties"}
_PLAIN_RESERVE = {"id", "requirement_mw"}


def multiplied(case: Case, thermal: int, name: str) -> Case:
    """The case with `thermal` units. A fleet that is itself made of copies is first taken apart."""
    document = case_document(case)
    others = set(document) - _COPIED - _KEPT
    others |= {field for product in document.get("reserves", []) for field in product} - _PLAIN_RESERVE
    if others:
        raise refusal(f"{name} cannot be multiplied, as it has {', '.join(sorted(others))}")
    alike: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for unit in document.get("thermal_units", []):
        alike[json.dumps(unit | {"id": ""})].append(unit)
    copies = math.gcd(*map(len, alike.values()))
    base = [unit for units in alike.values() for unit in units[: len(units) // copies]]
    if not base or thermal % len(base):
        raise refusal(f"{name} is made of copies of {len(base)} thermal units, which cannot make {thermal}")

    def scaled(mw: float | list[float]) -> Any:
        return (np.array(mw) * thermal / len(case.thermal_units)).tolist()

    document["thermal_units"] = [
        unit | {"id": f"{unit['id']}-{copy + 1}"} for unit in base for copy in range(thermal // len(base))
    ]
    document["demand_mw"] = scaled(case.demand_mw)
    for product in document.get("reserves", []):
        product["requirement_mw"] = scaled(product["requirement_mw"])
    return parse_case(document)
