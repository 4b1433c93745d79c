"""From RTS-GMLC's source folder to a draft of a case."""

from datetime import datetime, time, timedelta
from typing import Any

from forebay.errors import refusal

from ..draft import Draft, Format
from ..size import check_network_size
from ..source import Source
from ..tables.table import key
from ..wording import listed
from . import grid
from .fleet import Fleet
from .records import Files, Record
from .reserves import absent_categories, product
from .series import DAY_AHEAD, Series
from .tree import open_tree

_DAY_S = 86_400


def _read(source: Source) -> Draft:
    tree, span = open_tree(source), source.span
    assert tree is not None
    draft = Draft({"name": f"RTS-GMLC, {span}", "network": {}}, is_cut_to_span=True)
    files = Files(tree, draft.warnings)
    settings = files.optional("simulation_objects.csv", "Simulation_Parameters", "periods are hours")
    simulation = {key(record.text("Simulation_Parameters")): record for record in settings}
    period_s = _period_s(simulation.get(key("Period_Resolution")))
    periods = _DAY_S // period_s * (span.days if span else 1)
    buses, lines = files.required("bus.csv", "Bus ID"), files.required("branch.csv", "From Bus")
    links = files.optional("dc_branch.csv", "From Bus", "there is no HVDC link")
    generators = files.required("gen.csv", "GEN UID")
    products = files.optional("reserves.csv", "Reserve Product", "no reserve is held")
    source.limits.check_size(max(len(generators), len(products)), periods)
    source.limits.check_size(len(generators), len(products))
    check_network_size(
        {"buses": len(buses), "lines": len(lines), "links": len(links)}, periods, source.limits
    )

    series = Series(files, span, _DAY_S // period_s)
    bus_entries = grid.buses(buses, series)
    for record, bus in zip(buses, bus_entries, strict=True):
        _add(draft, "network/buses", record, bus)
    if span is None or not any(isinstance(bus.get("demand_mw"), list) for bus in bus_entries):
        raise refusal("bus.csv: no bus has any MW Load")
    for record in lines:
        _add(draft, "network/lines", record, grid.line(record))
    for record in links:
        _add(draft, "network/links", record, grid.link(record))
    units = _add_fleet(draft, generators, files, series)
    areas = {bus.name("Bus ID"): bus.name("Area") for bus in buses}
    for record in _scheduled(products, simulation.get(key("Reserve_Products")), draft):
        _add(draft, "reserves", record, product(record, units, areas, series))
    if absent := absent_categories(products, generators):
        draft.warnings.append(f"reserves.csv: no unit is of the eligible category {listed(absent, 10)}")
    _note_the_rest(draft, series, {unit.text("GEN UID") for unit in units})

    first, step = datetime.combine(span.first, time()), timedelta(seconds=period_s)
    draft.document |= {"period_minutes": period_s / 60, "times": [first + at * step for at in range(periods)]}
    return draft


def _period_s(setting: Record | None) -> int:
    if setting is None:
        return 3600
    seconds = setting.number(DAY_AHEAD)
    if seconds < 60 or seconds % 1 or _DAY_S % seconds:
        raise refusal(
            f"{setting.at(DAY_AHEAD)}: a period must be 60 seconds or more, and divide a day evenly"
        )
    return int(seconds)


def _add(draft: Draft, path: str, record: Record, entry: dict[str, Any]) -> None:
    draft.add(path, entry, f"{record.place} ({entry['id'][:100]})")


def _add_fleet(draft: Draft, generators: list[Record], files: Files, series: Series) -> list[Record]:
    """Returns the rows that are in the case."""
    fleet, kept = Fleet(files.optional("storage.csv", "GEN UID", "nothing has a store"), series, draft), []
    for record in generators:
        if resource := fleet.resource(record):
            field, fields = resource
            _add(draft, field, record, {"id": record.text("GEN UID"), "bus": record.name("Bus ID"), **fields})
            kept.append(record)
    draft.warnings += fleet.notes()
    return kept


def _scheduled(products: list[Record], setting: Record | None, draft: Draft) -> list[Record]:
    """The setting says Spin_Up for Spin_Up_R1 and its fellows."""
    if setting is None:
        return products
    names = tuple(map(key, setting.names(DAY_AHEAD))) if setting.has(DAY_AHEAD) else ()
    texts = {record.row: record.text("Reserve Product") for record in products}
    if others := [text[:100] for text in texts.values() if not key(text).startswith(names)]:
        draft.warnings.append(
            f"{setting.place}: reserves that it does not list are left out: {listed(others, 10)}"
        )
    return [record for record in products if key(texts[record.row]).startswith(names)]


def _note_the_rest(draft: Draft, series: Series, unit_ids: set[str]) -> None:
    idle = []
    for pointer in series.unused():
        if pointer.name("Object") in unit_ids:
            what = f"a series for this unit's {pointer.text('Parameter')[:100]}"
            draft.cannot_hold(what, place=pointer.place)
        else:
            idle.append(pointer.name("Object")[:100])
    if idle:
        names = listed(list(dict.fromkeys(idle)), 10)
        draft.warnings.append(f"timeseries_pointers.csv: nothing in the case uses the series of {names}")
    draft.warnings.append(
        "lines keep their continuous ratings and no outage is studied; an HVDC link is lossless, and free to "
        "carry its MW Load either way. Demand, ratings and reserve requirements are hard, as none has a price"
    )


FORMAT = Format(
    "RTS-GMLC (its source folder, or a zip of that)", lambda source: open_tree(source) is not None, _read
)
