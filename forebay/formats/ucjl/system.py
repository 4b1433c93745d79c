"""The file as a whole: its horizon, demand, reserves and what has to be refused."""

from collections.abc import Callable
from functools import partial
from typing import Any

from forebay.case import parse
from forebay.case.raw import Node
from forebay.case.values import values_of
from forebay.errors import CaseError, pointer_to, refusal

from ..curves import check_curves_size
from ..draft import Draft, Format
from ..foreign import is_marked, note_unknown_keys, one_or_all
from ..size import check_network_size
from ..source import Source
from ..wording import listed
from . import records
from .differences import surplus_warnings
from .generators import add_profiled, add_thermal
from .member import Kind, Member
from .network import add_bus, add_contingency, add_flexible_load, add_line
from .storage import add_storage

_VERSIONS = (["0", "2"], ["0", "3"], ["0", "4"])
# The horizon is one number that every series is expanded to; this is a year of five-minute steps.
_MOST_PERIODS = 366 * 288
_OLD_RESERVE_ID = "spinning"


def _recognises(source: Source) -> bool:
    return is_marked(source, {"Parameters", "Generators", "Buses"})


def _read(source: Source) -> Draft:
    # UnitCommitment.jl stops reading after the document, and some of its files end in a spare brace.
    is_harmless = not source.json.trailing_text.strip("}] \t\r\n")
    draft = Draft(faults=list(source.json.duplicates if is_harmless else source.json.faults))
    try:
        file = parse(records.File, source.json.value)
        periods = _periods(file.parameters)
    except CaseError as error:
        raise CaseError(draft.faults + error.faults) from None
    members = sum(map(len, (file.generators, file.storage, file.flexible_loads, file.reserves)))
    source.limits.check_size(members, periods)
    check_curves_size(_points_that_may_change(file), periods, source.limits)
    if file.has_network:
        counts = {"buses": len(file.buses), "lines": len(file.lines), "outages": len(file.contingencies)}
        check_network_size(counts, periods, source.limits)
    _Reader(file, periods, draft).read()
    return draft


def _points_that_may_change(file: records.File) -> int:
    keys = [str(records.Thermal.model_fields[field].alias) for field in ("curve_mw", "curve_cost")]
    curves = ([point for key in keys for point in Node(unit)[key]] for unit in file.generators.values())
    return sum(len(curve) for curve in curves if any(isinstance(point.value, list) for point in curve)) // 2


def _periods(parameters: records.Parameters) -> int:
    def fault(key: str, message: str) -> CaseError:
        return refusal(message, pointer=pointer_to("Parameters", key))

    if str(parameters.version).split(".")[:2] not in _VERSIONS:
        raise fault("Version", "Forebay reads versions 0.2 to 0.4 of UnitCommitment.jl's format")
    if not parameters.step_minutes or 60 % parameters.step_minutes:
        raise fault("Time step (min)", "must be a divisor of 60")
    in_hours = (parameters.horizon_hours, parameters.old_horizon_hours)
    minutes = {hours * 60 for hours in in_hours if hours is not None}
    if parameters.horizon_minutes is not None:
        minutes.add(parameters.horizon_minutes)
    if len(minutes) != 1:
        raise fault("Time horizon (h)", "give the horizon once, in hours or in minutes")
    steps = minutes.pop() / parameters.step_minutes
    if not 1 <= steps <= _MOST_PERIODS or abs(steps - round(steps)) > 1e-9:
        raise fault("Time horizon (h)", f"must be a whole number of time steps, 1 to {_MOST_PERIODS:,}")
    return round(steps)


class _Reader:
    def __init__(self, file: records.File, periods: int, draft: Draft) -> None:
        self._file, self._periods, self._draft = file, periods, draft
        self._steps_per_hour = 60 // file.parameters.step_minutes
        self._parameters = self._member("", file.parameters, "/Parameters")
        self._has_old_reserves = any(not isinstance(value, dict) for value in file.reserves.values())
        self._products: dict[str, dict[str, Any]] = {}

    def read(self) -> None:
        file, draft = self._file, self._draft
        note_unknown_keys(file, "", draft)
        draft.document = {"period_minutes": file.parameters.step_minutes}
        draft.origins = {"/demand_mw": "/Buses", "/penalties": self._parameters.pointer("balance_penalty")}
        if file.has_network:
            self._add_network()
        else:
            self._merge_buses()
        with self._draft.noting_faults():
            penalty = self._parameters.penalty_per_mwh("balance_penalty")
            if penalty is None:
                raise self._parameters.fault("balance_penalty", "must not be negative")
            draft.document["penalties"] = {
                "shortfall_per_mwh": penalty,
                "surplus_per_mwh": None if file.has_network else penalty,
            }
        if self._has_old_reserves:
            with self._draft.noting_faults():
                self._add_old_reserve()
        else:
            self._each("Reserves", file.reserves, records.Reserve, self._add_reserve)
        for name, value in file.generators.items():
            with self._draft.noting_faults():
                self._add_generator(name, value)
        providers = {name for product in self._products.values() for name in product["eligible"]}
        taken = {*file.generators, *file.storage}
        add_store = partial(add_storage, reserve_providers=providers, taken_ids=taken)
        self._each("Storage units", file.storage, records.Storage, add_store)
        self._each("Price-sensitive loads", file.flexible_loads, records.FlexibleLoad, add_flexible_load)
        for warning, names in draft.noted.items():
            shown = listed([repr(name[:100]) for name in dict.fromkeys(names)], 5)
            draft.warnings.append(f"{warning} ({shown})")
        draft.warnings += surplus_warnings(draft.document)

    def _member(self, name: str, record: Kind, at: str) -> Member[Kind]:
        note_unknown_keys(record, at, self._draft)
        return Member(name, record, at, self._periods, self._steps_per_hour, self._draft)

    def _parse(self, kind: type[Kind], section: str, name: str, value: Any) -> Member[Kind]:
        at = pointer_to(section, name)
        return self._member(name, parse(kind, value, at=at), at)

    def _each(
        self, section: str, members: dict[str, Any], kind: type[Kind], add: Callable[[Member[Kind]], None]
    ) -> None:
        for name, value in members.items():
            with self._draft.noting_faults():
                add(self._parse(kind, section, name, value))

    def _merge_buses(self) -> None:
        file = self._file
        for key, section in (("Transmission lines", file.lines), ("Contingencies", file.contingencies)):
            if section:
                what = f"{key.lower()} ({len(section)}) without a network"
                self._draft.cannot_hold(what, pointer_to(key))
        self._read_buses()

    def _read_buses(self) -> None:
        steady_mw, by_period = 0.0, [[0.0] * self._periods]
        for name, value in self._file.buses.items():
            with self._draft.noting_faults():
                bus = self._parse(records.Bus, "Buses", name, value)
                if isinstance(bus.record.load_mw, list):
                    by_period.append(bus.series("load_mw"))
                else:
                    steady_mw += bus.record.load_mw
                if self._file.has_network:
                    add_bus(bus)
        self._draft.document["demand_mw"] = [steady_mw + sum(loads) for loads in zip(*by_period, strict=True)]

    def _add_network(self) -> None:
        file, draft = self._file, self._draft
        draft.document["network"] = {}
        draft.origins["/network"] = "/Transmission lines"
        earlier_faults = len(draft.faults)
        self._read_buses()
        add_branch = partial(add_line, has_outages=bool(file.contingencies))
        self._each("Transmission lines", file.lines, records.Line, add_branch)
        self._each("Contingencies", file.contingencies, records.Contingency, add_contingency)
        if len(draft.faults) > earlier_faults:
            # Or whatever names a bus or line that could not be read would be at fault too.
            del draft.document["network"]

    def _add_old_reserve(self) -> None:
        record = parse(records.OldReserves, self._file.reserves, at="/Reserves")
        member = self._member(_OLD_RESERVE_ID, record, "/Reserves")
        self._add_product(member, "spinning_mw", self._parameters.penalty_per_mwh("old_reserve_penalty"))

    def _add_reserve(self, member: Member[records.Reserve]) -> None:
        if member.record.kind.lower() == "spinning":
            self._add_product(member, "amount_mw", member.penalty_per_mwh("penalty"))
        else:
            member.unsupported("kind", f"a reserve of type {member.record.kind[:40]!r}")

    def _add_product(self, member: Member[Any], amount_field: str, penalty: float | None) -> None:
        amount_mw = member.series(amount_field)
        if any(amount_mw):
            # The lists fill as the generators are read.
            entry = self._products[member.name] = {
                "requirement_mw": one_or_all(amount_mw),
                "shortfall_per_mwh": penalty,
                "eligible": [],
                "offers": [],
            }
            member.add_to("reserves", entry, {"requirement_mw": amount_field})

    def _add_generator(self, name: str, value: Any) -> None:
        kind = str(value.get("Type") or "thermal").lower() if isinstance(value, dict) else "thermal"
        if kind == "profiled":
            add_profiled(self._parse(records.Profiled, "Generators", name, value))
        elif kind == "thermal":
            self._add_thermal(self._parse(records.Thermal, "Generators", name, value))
        else:
            at = pointer_to("Generators", name, "Type")
            self._draft.cannot_hold(f"a generator of type {kind[:40]!r}", at)

    def _add_thermal(self, member: Member[records.Thermal]) -> None:
        products = [self._products[name] for name in self._products_of(member) if name in self._products]
        if not (unit := add_thermal(member, holds_reserve=bool(products))):
            return
        for product in products:
            product["eligible"].append(member.name)
            if self._has_old_reserves and not all(provides := member.series("old_provides_reserve")):
                range_mw = max(values_of(unit["max_mw"])) - min(values_of(unit["min_mw"]))
                product["offers"].append({"id": member.name, "max_mw": [range_mw * may for may in provides]})

    def _products_of(self, member: Member[records.Thermal]) -> list[str]:
        if not self._has_old_reserves:
            for product in member.record.reserves:
                if product not in self._file.reserves:
                    raise member.fault("reserves", f"{product[:100]!r} is not one of the Reserves")
            return list(dict.fromkeys(member.record.reserves))
        return [_OLD_RESERVE_ID] if any(member.series("old_provides_reserve")) else []


FORMAT = Format("UnitCommitment.jl JSON", _recognises, _read)
