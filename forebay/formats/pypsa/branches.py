"""Lines and transformers, as the lines of a DC power flow."""

import math
from dataclasses import dataclass

import numpy as np

from forebay.case.values import LARGEST

from ..foreign import term
from .assembly import Assembly, Record, series
from .components import Component
from .standard_types import LINE_TYPES, TRANSFORMER_TYPES, LineType, TransformerType

# PyPSA's per-unit values are on 1 MVA.
_BASE_MVA = 100


@dataclass(frozen=True)
class _Branch:
    resistance_pu: float
    reactance_pu: float
    rating_mw: float
    phase_shift_deg: float = 0.0
    has_angle_limit: bool = True


def add_branches(assembly: Assembly) -> None:
    lines, transformers = list(assembly.lists["lines"]), list(assembly.lists["transformers"])
    alternating = _alternating_buses(assembly, lines + transformers)
    line_types = {
        own.name: LineType(own.number("r_per_length"), own.number("x_per_length"))
        for own in assembly.lists["line_types"]
    } | LINE_TYPES
    transformer_types = {
        own.name: TransformerType(
            *map(own.number, ("s_nom", "vsc", "vscr", "phase_shift", "tap_step", "tap_neutral"))
        )
        for own in assembly.lists["transformer_types"]
    } | TRANSFORMER_TYPES
    for line in lines:
        if branch := _line(line, line_types, assembly):
            _add(line.name, line, branch, alternating, assembly)
    names_clash = not {line.name for line in lines}.isdisjoint(each.name for each in transformers)
    for transformer in transformers:
        if branch := _transformer(transformer, transformer_types):
            _add("transformer " * names_clash + transformer.name, transformer, branch, alternating, assembly)


def _alternating_buses(assembly: Assembly, branches: list[Component]) -> set[str]:
    """The first bus of each connected part says whether all of it is AC."""
    neighbours: dict[str, list[str]] = {name: [] for name in assembly.buses}
    for branch in branches:
        start, end = assembly.bus(branch, "bus0"), assembly.bus(branch, "bus1")
        if start in neighbours and end in neighbours:
            neighbours[start].append(end)
            neighbours[end].append(start)
    alternating = set()
    for first, bus in assembly.buses.items():
        waiting = [first]
        while waiting:
            if (name := waiting.pop()) in neighbours:
                waiting += neighbours.pop(name)
                if bus.text("carrier") == "AC":
                    alternating.add(name)
    return alternating


def _has_usable_type(branch: Component, is_known: bool, table: str) -> bool:
    if not is_known:
        branch.fault("type", f"{branch.text('type')[:100]!r} is not a standard type, nor one of {table}")
    elif not branch.number("num_parallel"):
        branch.fault("num_parallel", "must be above 0; set active to False for a branch that is out")
    return is_known and branch.number("num_parallel") > 0


def _line(line: Component, types: dict[str, LineType], assembly: Assembly) -> _Branch | None:
    rating_mw, resistance_ohm, reactance_ohm = line.capacity("s_nom"), line.number("r"), line.number("x")
    if name := line.text("type"):
        if not _has_usable_type(line, name in types, "line_types"):
            return None
        length_km = line.number("length") / line.number("num_parallel")
        resistance_ohm, reactance_ohm = (ohm_per_km * length_km for ohm_per_km in types[name])
    if (bus := assembly.buses.get(line.text("bus0"))) is None:
        return None
    if (voltage_kv := bus.number("v_nom")) <= 0:
        bus.fault("v_nom", "must be above 0")
        return None
    per_ohm = _BASE_MVA / voltage_kv / voltage_kv
    is_ac = (line.text("carrier") or bus.text("carrier")) == "AC"
    return _Branch(resistance_ohm * per_ohm, reactance_ohm * per_ohm, rating_mw, has_angle_limit=is_ac)


def _transformer(transformer: Component, types: dict[str, TransformerType]) -> _Branch | None:
    rating_mva, tap_ratio = transformer.capacity("s_nom"), transformer.number("tap_ratio")
    resistance, reactance = transformer.number("r"), transformer.number("x")
    shift_deg = transformer.steady("phase_shift", transformer.series("phase_shift"), "a phase shift")
    if name := transformer.text("type"):
        if not _has_usable_type(transformer, name in types, "transformer_types"):
            return None
        figures, percent = types[name], 100 * transformer.number("num_parallel")
        resistance = figures.short_circuit_real_percent / percent
        impedance = figures.short_circuit_percent / percent
        reactance = math.sqrt(max(impedance * impedance - resistance * resistance, 0))
        # PyPSA gives several in parallel the rating of one.
        rating_mva = figures.rating_mva
        tap_ratio = (
            1 + (transformer.number("tap_position") - figures.tap_neutral) * figures.tap_step_percent / 100
        )
        if not transformer.series_table("phase_shift"):
            shift_deg = figures.phase_shift_deg
    if transformer.number("phase_shift_min") < transformer.number("phase_shift_max"):
        transformer.unsupported(
            "phase_shift_max", "a phase shift that is optimised", "it stays at phase_shift"
        )
    if not 0 < rating_mva < math.inf:
        transformer.fault("s_nom", "must be finite and above 0, as it is the base of the reactance")
        return None
    rebased = tap_ratio * _BASE_MVA / rating_mva
    return _Branch(resistance * rebased, reactance * rebased, rating_mva, shift_deg)


def _add(id: str, component: Component, branch: _Branch, alternating: set[str], assembly: Assembly) -> None:
    is_ac = component.text("bus0") in alternating
    record: Record = {
        "id": id,
        "from_bus": component.text("bus0"),
        "to_bus": component.text("bus1"),
        # Direct current divides by resistance as alternating current does by reactance.
        "reactance_pu": branch.reactance_pu if is_ac else branch.resistance_pu,
        "phase_shift_deg": branch.phase_shift_deg,
    }
    limit_mw = component.scaled("s_max_pu", branch.rating_mw)
    if branch.has_angle_limit and branch.reactance_pu and component.gives("v_ang_max"):
        mw_per_deg = math.radians(_BASE_MVA) / branch.reactance_pu
        span_mw, shift_mw = component.number("v_ang_max") * mw_per_deg, branch.phase_shift_deg * mw_per_deg
        if shift_mw:
            limits = {"min": -span_mw - shift_mw, "max": span_mw - shift_mw}
            assembly.constrain(f"{id} v_ang_max", [term("line", id, "flow_mw")], component, **limits)
        else:
            limit_mw = np.minimum(limit_mw, span_mw)
    if limit_mw.min() <= LARGEST or math.isfinite(branch.rating_mw):
        record["limit_mw"] = series(assembly.finite(limit_mw, component))
    impedance = "x" if is_ac else "r"
    if component.text("type"):
        impedance = "length" if component.owner.name == "lines" else "type"
    attributes = {"to_bus": "bus1", "reactance_pu": impedance, "limit_mw": "s_max_pu"}
    assembly.add("network/lines", record, component, attributes)
