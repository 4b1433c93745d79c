"""Buses with their share of each area's load, lines, and the HVDC link."""

from collections import defaultdict
from typing import Any

from forebay.errors import refusal

from .records import Record
from .series import Series


def buses(records: list[Record], series: Series) -> list[dict[str, Any]]:
    """An area's load is shared among its buses in proportion to their MW Load."""
    totals_mw: dict[str, float] = defaultdict(float)
    for record in records:
        totals_mw[record.name("Area")] += record.number("MW Load")
    loads_mw = {area: series.read("Area", area, "MW Load") for area in totals_mw}
    entries = []
    for record in records:
        area, own_mw = record.name("Area"), record.number("MW Load")
        load_mw, shunt_mw = loads_mw[area], record.number("MW Shunt G", 0)
        if load_mw is None and own_mw:
            raise refusal(f"{record.at('Area')}: no day-ahead series gives the MW Load of area {area[:100]}")
        if load_mw and any(load_mw) and not totals_mw[area]:
            raise refusal(f"{record.at('MW Load')}: area {area[:100]} has a load, but no bus to share it")
        entry: dict[str, Any] = {"id": record.name("Bus ID")}
        if load_mw and own_mw and totals_mw[area]:
            entry["demand_mw"] = [round(mw * own_mw / totals_mw[area] + shunt_mw, 9) for mw in load_mw]
        elif shunt_mw:
            entry["demand_mw"] = shunt_mw
        entries.append(entry)
    return entries


def line(record: Record) -> dict[str, Any]:
    """As in MATPOWER, a tap scales the reactance, and a rating of 0 is no limit."""
    return _ends(record) | {
        "reactance_pu": round(record.number("X") * (record.number("Tr Ratio", 0) or 1), 12),
        "limit_mw": record.number("Cont Rating") or None,
        "emergency_limit_mw": record.number("STE Rating", 0) or None,
    }


def link(record: Record) -> dict[str, Any]:
    rating_mw = abs(record.number("MW Load"))
    return _ends(record) | {"min_mw": -rating_mw, "max_mw": rating_mw}


def _ends(record: Record) -> dict[str, Any]:
    return {"id": record.text("UID"), "from_bus": record.name("From Bus"), "to_bus": record.name("To Bus")}
