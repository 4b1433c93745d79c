"""MATPOWER's fixed zonal reserves."""

import math
from collections.abc import Mapping
from typing import Any

from ..draft import Draft
from .matrices import Record, numbers
from .syntax import Assignment, File, Row

_ZONES, _REQUIREMENT, _COST, _QUANTITY = RESERVE_FIELDS = tuple(
    f"reserves.{name}" for name in ("zones", "req", "cost", "qty")
)
RESERVE_RESULTS = tuple(
    f"reserves.{name}" for name in ("R", "Rmin", "Rmax", "mu.l", "mu.u", "mu.Pmax", "prc", "totalcost")
)

Entry = tuple[float, Row]


def add_reserves(file: File, gens: list[Record], ids: Mapping[int, str], draft: Draft) -> None:
    """`ids` has those units that are in the case, by their number.

    A unit's reserve counts in each of its zones, so those in several share a product that counts toward all.
    """
    given = [name for name in RESERVE_FIELDS if name in file and file[name].rows]
    if not given:
        return
    if missing := [name for name in (_ZONES, _REQUIREMENT, _COST) if name not in given]:
        raise file[given[0]].head.fault(f"reserves also need {' and '.join(missing)}")
    requirements = _entries(file[_REQUIREMENT])
    zones_of = _zones_of_units(file[_ZONES], len(requirements), gens)
    costs = _by_unit(file, _COST, gens, zones_of)
    quantities = _by_unit(file, _QUANTITY, gens, zones_of) if _QUANTITY in given else {}

    products: dict[tuple[int, ...], tuple[str, dict[str, Any]]] = {}

    def product(zones: tuple[int, ...], row: Row, **fields: Any) -> tuple[str, dict[str, Any]]:
        if zones not in products:
            entry = {"id": _name(zones), "eligible": [], "offers": [], **fields}
            products[zones] = draft.add("reserves", entry, row.place), entry
        return products[zones]

    for zone, (mw, row) in enumerate(requirements, start=1):
        product((zone,), row, requirement_mw=mw)
    for number, zones in zones_of.items():
        if number not in ids:
            continue
        pointer, own = product(zones, file[_ZONES].head, counts_toward=[_name((zone,)) for zone in zones])
        gen, (price, cost_row) = gens[number - 1], costs[number]
        ramp = gen["RAMP_10"] or math.inf, gen.row
        most_mw, limit_row = min(quantities.get(number, ramp), ramp, key=lambda entry: entry[0])
        at = f"{pointer}/offers/{len(own['offers'])}"
        draft.places |= {at: cost_row.place, f"{at}/max_mw": limit_row.place}
        own["eligible"].append(ids[number])
        own["offers"].append(
            {"id": ids[number], "price_per_mwh": price, "max_mw": None if most_mw == math.inf else most_mw}
        )


def _name(zones: tuple[int, ...]) -> str:
    return f"zone{'s' * (len(zones) > 1)} {'+'.join(map(str, zones))}"


def _entries(vector: Assignment) -> list[Entry]:
    return [(value, row) for row in vector.rows for value in numbers(row)]


def _zones_of_units(matrix: Assignment, count: int, gens: list[Record]) -> dict[int, tuple[int, ...]]:
    """Map the number of each unit that is in any zone to its zones."""
    if len(matrix.rows) != count:
        raise matrix.head.fault(f"{_ZONES} has {len(matrix.rows):,} rows, but {_REQUIREMENT} has {count:,}")
    rows = [numbers(row) for row in matrix.rows]
    for row, marks in zip(matrix.rows, rows, strict=True):
        if len(marks) != len(gens) or not set(marks) <= {0, 1}:
            raise row.fault(f"a row of {_ZONES} needs a 0 or a 1 for each of the {len(gens):,} rows of gen")
    return {
        number: tuple(zone for zone, mark in enumerate(marks, start=1) if mark)
        for number, marks in enumerate(zip(*rows, strict=True), start=1)
        if any(marks)
    }


def _by_unit(file: File, name: str, gens: list[Record], in_zones: Mapping[int, Any]) -> dict[int, Entry]:
    entries = _entries(file[name])
    if len(entries) not in (len(gens), len(in_zones)):
        raise file[name].head.fault(
            f"{name} has {len(entries):,} values; give one for each of the {len(gens):,} units, "
            f"or for each of the {len(in_zones):,} that are in a zone"
        )
    owners = in_zones if len(entries) == len(in_zones) else range(1, len(gens) + 1)
    return dict(zip(owners, entries, strict=True))
