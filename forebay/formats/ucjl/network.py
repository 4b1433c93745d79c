"""Buses, price-sensitive loads, transmission lines and contingencies."""

from typing import Any

from ..foreign import one_or_all
from .member import Member
from .records import Bus, Contingency, FlexibleLoad, Line

# What that package takes for a limit that is left out.
_NO_LIMIT_MW = 1e8
_LINE_SOURCES = {
    "from_bus": "source",
    "to_bus": "target",
    "reactance_pu": "susceptance",
    "overload_per_mwh": "penalty",
}


def add_bus(member: Member[Bus]) -> None:
    entry = {"demand_mw": one_or_all(member.series("load_mw")) or None}
    member.add_to("network/buses", entry, {"demand_mw": "load_mw"})


def add_line(member: Member[Line], *, has_outages: bool) -> None:
    line = member.record
    if not line.susceptance:
        raise member.fault("susceptance", "must not be 0; remove a line that is open")
    entry: dict[str, Any] = {
        "from_bus": line.source,
        "to_bus": line.target,
        # Without phase shifts only the ratios between lines count, so the unit does not matter.
        "reactance_pu": 1 / line.susceptance,
    }
    for name in ("limit_mw", "emergency_limit_mw"):
        if getattr(line, name) is not None:
            entry[name] = one_or_all(member.series(name))
            entry.setdefault("overload_per_mwh", member.penalty_per_mwh("penalty"))
    if has_outages and "limit_mw" in entry:
        # In a case, the normal limit would also hold after an outage.
        entry.setdefault("emergency_limit_mw", _NO_LIMIT_MW)
    member.add_to("network/lines", entry, _LINE_SOURCES)


def add_contingency(member: Member[Contingency]) -> None:
    outage = member.record
    for field in ("generators", "units"):
        if getattr(outage, field):
            member.unsupported(field, "the outage of a generator", "only the lines of that contingency fail")
    if outage.lines:
        member.add_to("network/contingencies", {"lines": outage.lines}, {})


def add_flexible_load(member: Member[FlexibleLoad]) -> None:
    entry = {
        "max_mw": one_or_all(member.series("demand_mw")),
        "price_per_mwh": member.price_per_mwh("revenue"),
    }
    member.add_to("demand_bids", entry, {"max_mw": "demand_mw", "price_per_mwh": "revenue"})
