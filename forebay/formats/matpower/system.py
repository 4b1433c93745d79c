"""The file as a whole: one period of a network, with the units in service on."""

import math
import re

from forebay.errors import refusal

from ..draft import Draft, Format
from ..size import check_network_size
from ..source import Source
from ..wording import first_few, listed
from .branches import INTERFACE_FIELDS, INTERFACE_RESULTS, add_branch, add_dc_line, add_interfaces
from .matrices import Record, numbers, records
from .reserves import RESERVE_FIELDS, RESERVE_RESULTS, add_reserves
from .syntax import Assignment, File, assignments, unquoted
from .units import add_unit

_MARK = re.compile(r"baseMVA[ \t]*=|mpc\.bus[ \t]*=")
_REQUIRED = ("baseMVA", "bus", "gen", "branch")
_OPTIONAL = ("version", "gencost", "dcline", *RESERVE_FIELDS, *INTERFACE_FIELDS)
_LABELS = ("bus_name", "gen_name", "branch_name", "gentype", "genfuel")
# MATPOWER does not use the first; it saves the others with a solution.
_WITHOUT_BEARING = ("areas", "f", "et", "success", "iterations", *RESERVE_RESULTS, *INTERFACE_RESULTS)
_BUS_TYPES = (1, 2, 3, 4)
_ISOLATED = 4


def _recognises(source: Source) -> bool:
    return not source.is_json and bool(_MARK.search(source.text))


def _read(source: Source) -> Draft:
    file = assignments(source.text, source.name)
    _check_outline(file, source)
    base_mva = _base_mva(file["baseMVA"])
    draft = Draft({"network": {"base_mva": base_mva}}, is_snapshot=True)
    draft.places = {"/demand_mw": file["bus"].head.place, "/network": file["bus"].head.place}
    draft.places["/network/base_mva"] = file["baseMVA"].head.place
    isolated = _add_buses(file, draft)

    def is_connected(record: Record, *columns: str) -> bool:
        if is_cut_off := any(record.bus(column) in isolated for column in columns):
            draft.note("units and branches at isolated buses are left out", record.row.line)
        return not is_cut_off

    gens = list(records("gen", file))
    names = _unit_names(file, len(gens))
    ids: dict[int, str] = {}
    for gen, gencost in zip(gens, _gencosts(file, len(gens), draft), strict=True):
        id = names[gen.number - 1] if names else f"g{gen.number}"
        if is_connected(gen, "GEN_BUS") and add_unit(id, gen, gencost, draft):
            ids[gen.number] = id
    add_reserves(file, gens, ids, draft)
    for branch in records("branch", file):
        if is_connected(branch, "F_BUS", "T_BUS"):
            add_branch(branch, base_mva, draft)
    lines = draft.document["network"].get("lines", [])
    add_interfaces(file, {line["id"] for line in lines if line["available"]}, draft)
    for line in records("dcline", file):
        if is_connected(line, "F_BUS", "T_BUS"):
            add_dc_line(line, draft)
    _note_the_rest(file, draft, has_unit_names=bool(names))
    return draft


def _note_the_rest(file: File, draft: Draft, *, has_unit_names: bool) -> None:
    for name, assignment in file.items():
        if assignment.rows and name not in (*_REQUIRED, *_OPTIONAL, *_LABELS, *_WITHOUT_BEARING):
            draft.cannot_hold(f"the field {name[:100]!r}", place=assignment.head.place)
    for warning, lines in draft.noted.items():
        draft.warnings.append(f"{warning} (the file's line{'s' * (len(lines) > 1)} {listed(lines, 5)})")
    if labels := [name for name in _LABELS if name in file and not (name == "gen_name" and has_unit_names)]:
        draft.warnings.append(f"ids follow the file's numbers, and its {', '.join(labels)} is not kept")


def _check_outline(file: File, source: Source) -> None:
    if missing := [name for name in _REQUIRED if name not in file]:
        is_one_line = len(source.text.strip().splitlines()) == 1
        hint = "; if its line breaks were lost, use curl --data-binary" * is_one_line
        raise refusal(f"the MATPOWER file has no {', '.join(missing)}{hint}")
    version = file.get("version")
    if version and [unquoted(word) for row in version.rows for word in row.words] not in (["1"], ["2"]):
        raise version.head.fault("Forebay reads versions 1 and 2 of MATPOWER's case format")
    source.limits.check_size(len(file["gen"].rows), 1)
    check_network_size({"buses": len(file["bus"].rows), "lines": len(file["branch"].rows)}, 1, source.limits)


def _base_mva(assignment: Assignment) -> float:
    values = [value for row in assignment.rows for value in numbers(row)]
    if len(values) != 1 or not 0 < values[0] < math.inf:
        raise assignment.head.fault("baseMVA must be one number above 0")
    return values[0]


def _add_buses(file: File, draft: Draft) -> set[str]:
    """Isolated buses are left out of the case, and their ids are returned."""
    lines: dict[str, int] = {}
    isolated: dict[str, float] = {}
    total_mw = 0.0
    for bus in records("bus", file):
        id, load_mw = bus.bus("BUS_I"), bus["PD"] + bus["GS"]
        if id in lines:
            raise bus.row.fault(f"bus {id} is already given in line {lines[id]}")
        if bus["BUS_TYPE"] not in _BUS_TYPES:
            raise bus.row.fault("BUS_TYPE must be 1, 2, 3 or 4")
        lines[id] = bus.row.line
        if bus["BUS_TYPE"] == _ISOLATED:
            isolated[id] = load_mw
        else:
            draft.add("network/buses", {"id": id, "demand_mw": load_mw or None}, bus.row.place)
            total_mw += load_mw
    if len(isolated) == len(lines):
        raise file["bus"].head.fault("there is no bus in service")
    draft.document["demand_mw"] = [float(f"{total_mw:.15g}")]
    if isolated:
        lost = f"with {sum(isolated.values()):,.10g} MW of load: {first_few(list(isolated), 10)}"
        draft.warnings.append(f"isolated buses (type 4) are left out as in MATPOWER, {lost}")
    return set(isolated)


def _unit_names(file: File, count: int) -> list[str]:
    """The file's names are used only if they tell all units apart."""
    names = [unquoted(row.words[0]).strip() for row in file["gen_name"].rows] if "gen_name" in file else []
    return names if len(names) == len(set(names) - {""}) == count else []


def _gencosts(file: File, count: int, draft: Draft) -> list[Record | None]:
    costs: list[Record | None] = list(records("gencost", file))
    if count and not costs:
        what = "units without costs (the file has no gencost)"
        draft.cannot_hold(what, place=file["gen"].head.place, instead="they cost nothing")
        return [None] * count
    # A second block prices reactive power.
    if len(costs) not in (count, 2 * count):
        raise file["gencost"].head.fault(f"gencost has {len(costs):,} rows, but gen has {count:,}")
    return costs[:count]


FORMAT = Format("MATPOWER .m", _recognises, _read)
