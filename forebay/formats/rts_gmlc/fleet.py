"""Which kind of resource each row of gen.csv becomes, and what that leaves out."""

from collections.abc import Iterator
from typing import Any

from forebay.errors import refusal

from ..draft import Draft
from ..wording import listed
from .records import Record
from .series import Series
from .thermal import BASE_LOAD_UP_HOURS, is_thermal, thermal_unit

_MWH_PER_GWH = 1000
_NOTES = {
    "thermal": (
        f"RTS-GMLC has no initial states. Thermal units with a minimum up time of {BASE_LOAD_UP_HOURS} hours "
        "or more start on, at any output, and the others off and cold; all are free to switch at once. "
        "A unit may start to, and stop from, any output. Outage rates and emissions are not used"
    ),
    "fixed": "units with a series for their output follow it, and their reservoirs are not used: {}",
    "battery": (
        "storage is a battery that loses its whole round trip on charging, ends at least as full as it "
        "starts, and has no tail reservoir or inflow limit: {}"
    ),
    "plant": (
        "a unit with a store and an inflow, such as concentrating solar, is a plant that cannot pump and "
        "draws one MWh for each it generates. A start also pays for its stop. Its heat rates, VOM, start "
        "energy, inflow limit, ramp rate and minimum times are not used: {}"
    ),
    "idle": "units without real power, such as synchronous condensers, are left out: {}",
}


class Fleet:
    def __init__(self, stores: list[Record], series: Series, draft: Draft) -> None:
        self._series, self._draft = series, draft
        self._stores: dict[str, Record] = {}
        for store in stores:
            is_head = not store.has("position") or store.text("position").lower() == "head"
            if is_head and (first := self._stores.setdefault(store.text("GEN UID"), store)) is not store:
                raise refusal(f"{store.place}: this unit already has a head storage, in row {first.row}")

    def resource(self, record: Record) -> tuple[str, dict[str, Any]] | None:
        """The list that it belongs in, and its fields; None if it is left out."""
        name = record.text("GEN UID")
        store = self._stores.get(name)
        if not record.number("PMax MW"):
            self._draft.note("idle", name)
            return None
        if record.number("Pump Load MW", 0) or record.text("Unit Type").upper() == "STORAGE":
            if store is None:
                raise refusal(f"{record.place}: {name[:100]} has no head storage in storage.csv")
            self._draft.note("battery", name)
            return "batteries", _battery(record, store)
        if is_thermal(record):
            self._draft.note("thermal", name)
            return "thermal_units", thermal_unit(record, self._series)
        if max_mw := self._series.read("Generator", name, "PMax MW"):
            if store:
                self._draft.note("fixed", name)
            min_mw = self._series.read("Generator", name, "PMin MW") or record.number("PMin MW")
            return "renewable_units", {
                "min_mw": min_mw,
                "max_mw": max_mw,
                "cost_per_mwh": record.number("VOM", 0),
            }
        if store and (
            inflow_mw := self._series.read("Generator", store.text("Storage"), "Natural_Inflow", name)
        ):
            self._draft.note("plant", name)
            return "psh_plants", _plant(record, store, inflow_mw)
        what = "a unit with no fuel, no day-ahead series for its PMax MW and no inflow"
        self._draft.cannot_hold(what, place=record.place)
        return None

    def notes(self) -> Iterator[str]:
        for kind, note in _NOTES.items():
            if names := self._draft.noted.get(kind):
                yield note.format(listed([name[:100] for name in names], 3))


def _levels(store: Record) -> dict[str, float]:
    return {
        "min_mwh": 0,
        "max_mwh": (max_mwh := round(store.number("Max Volume GWh") * _MWH_PER_GWH, 9)),
        "initial_mwh": (initial_mwh := round(store.number("Initial Volume GWh") * _MWH_PER_GWH, 9)),
    } | ({"final_min_mwh": min(initial_mwh, max_mwh)} if initial_mwh > 0 else {})


def _battery(record: Record, store: Record) -> dict[str, Any]:
    return _levels(store) | {
        "charge_max_mw": record.number("Pump Load MW"),
        "discharge_max_mw": record.number("PMax MW"),
        "discharge_min_mw": record.number("PMin MW"),
        "charge_efficiency": record.number("Storage Roundtrip Efficiency") / 100,
        "discharge_efficiency": 1,
        "cost_per_mwh": record.number("VOM", 0),
    }


def _plant(record: Record, store: Record, inflow_mw: list[float]) -> dict[str, Any]:
    unit = {
        "id": "turbine",
        "gen_min_mw": record.number("PMin MW"),
        "gen_max_mw": record.number("PMax MW"),
        "gen_efficiency": 1,
        "gen_start_cost": sum(record.number(f"Non Fuel {step} Cost $", 0) for step in ("Start", "Shutdown")),
    }
    return {"reservoir": _levels(store) | {"inflow_mw": inflow_mw}, "units": [unit]}
