"""Giving a snapshot of a network a demand over time, so that its units can be committed."""

from collections.abc import Sequence

from ..errors import refusal
from . import tables
from .draft import Draft
from .size import check_size
from .source import Limits, Source


def add_profile(draft: Draft, demand: Source | Sequence[float]) -> None:
    """`demand` is a CSV file like the table time_series, or MW by hour."""
    if not draft.is_snapshot:
        raise refusal("a demand can only be given to a MATPOWER file; other cases have their own")
    document = draft.document
    (snapshot_mw,) = document["demand_mw"]
    if snapshot_mw <= 0:
        raise refusal(f"the buses' loads add up to {snapshot_mw:g} MW, so they cannot share out a demand")
    if isinstance(demand, Source):
        profile = _read(demand)
    else:
        profile = Draft({"demand_mw": list(demand)}, places={"/demand_mw": "demand"})
    document |= profile.document
    check_size(document, Limits())
    draft.faults += profile.faults
    draft.unsupported += profile.unsupported
    draft.places |= {at: place for at, place in profile.places.items() if at[1:] in profile.document}
    draft.period_places |= profile.period_places
    for bus in document["network"]["buses"]:
        if load_mw := bus.pop("demand_mw"):
            bus["demand_share"] = load_mw / snapshot_mw
    for unit in document.get("thermal_units", []):
        unit["must_run"] = False
    draft.warnings += [
        *profile.warnings,
        f"the demand is shared among the buses as the file's {snapshot_mw:,.10g} MW are; "
        "units may start and stop, with no ramp limits or minimum times",
    ]


def _read(file: Source) -> Draft:
    if file.files is not None or file.is_binary or file.is_json:
        raise refusal(f"{file.name or 'the demand'} must be one CSV file with the column demand_mw")
    return tables.read_demand(file.name or "the demand", file.data)
