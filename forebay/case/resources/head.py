"""Bands of a reservoir's level, in which its units' limits and efficiencies differ."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ..raw import Node, Problem
from ..values import Efficiency, Id, Mw, Mwh, Part
from .psh_units import GEN_EFFICIENCIES, MACHINE_FIELDS, Drawn, PshUnit, gains_energy, has_machine

# Each level is another copy of the units in the model.
_MOST_LEVELS = 20


class HeadBand(Part):
    """What changes from one level up. What it leaves out stays as it is below that level."""

    from_mwh: Mwh
    """The level. A plant may have 20 different ones."""
    unit: Id | None = None
    """A unit's id; left out, every unit that has the machine. At the same level, a unit's own entry overrides
    that."""
    gen_min_mw: Mw | None = None
    gen_max_mw: Mw | None = None
    pump_min_mw: Mw | None = None
    pump_max_mw: Mw | None = None
    pump_efficiency: Efficiency | None = None
    gen_efficiency: Efficiency | None = None
    drawn_per_mwh_generated: Drawn | None = None


def edges_mwh(bands: Sequence[HeadBand]) -> list[float]:
    return sorted({band.from_mwh for band in bands})


def units_by_band(units: list[PshUnit], bands: list[HeadBand]) -> list[list[PshUnit]]:
    """The units as they are below the lowest edge, and from each edge up."""
    if not bands:
        return [units]
    by_unit = [
        [
            unit.model_copy(update={name: node.value for name, node in fields.items()})
            for fields in _fields_from_each_edge(Node(unit), Node(bands))
        ]
        for unit in units
    ]
    return [units, *([own[edge] for own in by_unit] for edge in range(len(edges_mwh(bands))))]


def _fields_from_each_edge(unit: Node, bands: Node) -> Iterator[dict[str, Node]]:
    names = [name for machine, own in MACHINE_FIELDS.items() if has_machine(unit, machine) for name in own]
    fields = {name: unit[name] for name in names}
    placed = [band for band in bands if band["from_mwh"].number is not None]
    placed.sort(key=lambda band: (band["from_mwh"].value, band["unit"].given))
    for _, at_edge in groupby(placed, key=lambda band: band["from_mwh"].value):
        for band in (band for band in at_edge if band["unit"].value in (None, unit["id"].value)):
            changed = {name for name in names if band[name].given}
            if changed.intersection(GEN_EFFICIENCIES):
                changed.update(GEN_EFFICIENCIES)
            fields = fields | {name: band[name] for name in changed}
        yield fields


def band_contradictions(plant: Node) -> Iterator[Problem]:
    bands, units = plant["head_bands"], list(plant["units"])
    if len({band["from_mwh"].number for band in bands}) > _MOST_LEVELS:
        yield bands.problem(f"has more than {_MOST_LEVELS} different levels; join some of them")
        return
    first_use: dict[tuple[float, str], int] = {}
    for index, band in enumerate(bands):
        level = band["from_mwh"].number
        if (
            level is not None
            and first_use.setdefault(key := (level, repr(band["unit"].value)), index) != index
        ):
            yield band["from_mwh"].problem(f"entry {first_use[key]} is already for this level and unit")
        if isinstance(band.value, dict):
            yield from _faults(band, units)
    # A band for every unit would have the same fault named once for each.
    yield from dict(problem for unit in units if bands.value for problem in _disorder(unit, bands)).items()


def _faults(band: Node, units: list[Node]) -> Iterator[Problem]:
    name = band["unit"].value
    meant = [unit for unit in units if name in (None, unit["id"].value)]
    if isinstance(name, str) and not meant:
        yield band["unit"].problem(f"{name!r} is not the id of a unit of this plant")
        return
    if all(band[field].given for field in GEN_EFFICIENCIES):
        yield band["gen_efficiency"].problem("give only one of gen_efficiency and drawn_per_mwh_generated")
    for machine, fields in MACHINE_FIELDS.items():
        given = [band[field] for field in fields if band[field].value]
        if given and not any(has_machine(unit, machine) for unit in meant):
            owner = "no unit of this plant has one" if name is None else f"{name!r} has none"
            yield given[0].problem(f"needs a {machine}, and {owner}")


def _disorder(unit: Node, bands: Node) -> Iterator[Problem]:
    """Of a band's values with each other, or with those that it leaves as they are."""
    nothing, id = Node(None), unit["id"].value
    for fields in _fields_from_each_edge(unit, bands):
        stored, drawn = fields.get("pump_efficiency", nothing), fields.get(GEN_EFFICIENCIES[1], nothing)
        faults = [(stored, drawn, "a round trip would create energy")] * gains_energy(stored, drawn)
        for low_name, high_name, *_ in MACHINE_FIELDS.values():
            low, high = fields.get(low_name, nothing), fields.get(high_name, nothing)
            if low.number is not None and high.number is not None and low.number > high.number:
                text = f"{low_name} ({low.number:.10g}) is above {high_name} ({high.number:.10g})"
                faults.append((low, high, text))
        for *nodes, text in faults:
            if of_bands := [node for node in nodes if node.path[: len(bands.path)] == bands.path]:
                yield max(of_bands, key=lambda node: node.path).problem(f"for unit {id!r}, {text}")
