"""Adding PSH plants, or a demand over time, to the case that a file holds."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..case import PshPlant
from ..case.raw import Node
from ..errors import CaseError, refusal
from . import tables
from .draft import Draft
from .size import check_size
from .source import Limits, Source


def add_plants(
    draft: Draft, plants: Source | Sequence[PshPlant | Mapping[str, Any]], *, needs_no_bus: bool
) -> None:
    name = "plants"
    if isinstance(plants, Source):
        name = plants.name or name
        try:
            added = plants.strict_json
        except CaseError as error:
            raise refusal(*(f"{name}: {fault}" for fault in error.faults)) from None
    else:
        added = plants
    if not isinstance(added, list | tuple):
        raise refusal(f"{name} must be a JSON list of PSH plants")
    own = draft.document.get("psh_plants", []) if isinstance(draft.document, dict) else None
    if not isinstance(own, list):
        return  # Validation names this fault.
    documents = [plant.model_dump() if isinstance(plant, PshPlant) else plant for plant in added]
    if needs_no_bus and (bus := next(iter(Node(draft.document)["network"]["buses"]), None)):
        # The case is checked with its network first, where any bus will do.
        documents = [
            {**plant, "bus": bus["id"].value} if isinstance(plant, Mapping) else plant for plant in documents
        ]
    draft.document = draft.document | {"psh_plants": own + documents}
    for index in range(len(added)):
        pointer, place = f"/psh_plants/{len(own) + index}", f"{name}, entry {index}"
        draft.places |= {pointer: place, f"{pointer}/bus": f"{place}, bus"}


def add_profile(draft: Draft, demand: Source | Sequence[float]) -> None:
    """`demand` is a CSV file like the table time_series, or MW by hour."""
    if not draft.is_snapshot:
        raise refusal("a demand can only be given to a MATPOWER file; other cases have their own")
    document = draft.document
    (snapshot_mw,) = document["demand_mw"]
    if snapshot_mw <= 0:
        raise refusal(f"the buses' loads add up to {snapshot_mw:g} MW, so they cannot share out a demand")
    if isinstance(demand, Source):
        profile = _read_demand(demand)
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


def _read_demand(file: Source) -> Draft:
    if file.files is not None or file.is_zip or file.is_netcdf or file.is_json:
        raise refusal(f"{file.name or 'the demand'} must be one CSV file with the column demand_mw")
    return tables.read_demand(file.name or "the demand", file.data)
