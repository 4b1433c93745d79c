"""A unit that burns fuel, from its row of gen.csv."""

import math
from itertools import count, takewhile
from typing import Any

from .records import Record
from .series import Series

# In the published fleet: coal, combined cycles and nuclear.
BASE_LOAD_UP_HOURS = 8
_FUEL_PRICE = "Fuel Price $/MMBTU"
_UNIT_TYPES = ("CT", "CC", "STEAM", "NUCLEAR")
# Output points are shares with nine digits, which must meet PMin and PMax exactly.
_MW_DECIMALS = 5


def is_thermal(record: Record) -> bool:
    return record.number(_FUEL_PRICE) > 0 or record.text("Unit Type").upper() in _UNIT_TYPES


def thermal_unit(record: Record, series: Series) -> dict[str, Any]:
    name, ramp = record.text("GEN UID"), round(60 * record.number("Ramp Rate MW/Min"), 9) or None
    return {
        "min_mw": series.read("Generator", name, "PMin MW") or record.number("PMin MW"),
        "max_mw": series.read("Generator", name, "PMax MW") or record.number("PMax MW"),
        "cost": {"points": _cost_points(record)},
        "startup_cost": _startup_cost(record),
        "shutdown_cost": record.number("Non Fuel Shutdown Cost $", 0),
        "min_up_hours": record.number("Min Up Time Hr"),
        "min_down_hours": record.number("Min Down Time Hr"),
        "ramp_up_mw_per_hour": ramp,
        "ramp_down_mw_per_hour": ramp,
        "initial": {"on": record.number("Min Up Time Hr") >= BASE_LOAD_UP_HOURS},
    }


def _cost_points(record: Record) -> list[dict[str, float]]:
    """The first heat rate is an average and the others are increments, all in Btu per kWh."""
    further = takewhile(lambda index: record.has(f"Output_pct_{index}"), count(1))
    points: list[dict[str, float]] = []
    from_mw = cost = 0.0
    for index in (0, *further):
        mw = round(record.number(f"Output_pct_{index}") * record.number("PMax MW"), _MW_DECIMALS)
        if index and mw in (0, from_mw):
            continue  # A point that is not used.
        mmbtu_per_mwh = record.number(f"HR_incr_{index}" if index else "HR_avg_0") / 1000
        cost += (mw - from_mw) * (mmbtu_per_mwh * record.number(_FUEL_PRICE) + record.number("VOM", 0))
        points.append({"mw": mw, "cost": cost})
        from_mw = mw
    return points


def _startup_cost(record: Record) -> float | list[dict[str, float]]:
    """A tier is left out if a colder one begins as soon, or before the unit may start again."""
    soonest_hours = max(record.number("Min Down Time Hr"), 1)
    tiers: list[dict[str, float]] = []
    colder_hours = math.inf
    for state in ("Cold", "Warm", "Hot"):
        hours = record.number(f"Start Time {state} Hr")
        if max(hours, soonest_hours) < colder_hours:
            # Headed MBTU in the table and MMBTU in its description; both mean millions.
            heat = (
                f"Start Heat {state} {'MMBTU' if record.table.has(f'Start Heat {state} MMBTU') else 'MBTU'}"
            )
            cost = record.number(heat) * record.number(_FUEL_PRICE) + record.number(
                "Non Fuel Start Cost $", 0
            )
            tiers.insert(0, {"after_hours": hours, "cost": round(cost, 9)})
            colder_hours = hours
    return tiers if len(tiers) > 1 else tiers[0]["cost"]
