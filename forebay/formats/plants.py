"""Adding a list of PSH plants to a case."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..case import PshPlant
from ..case.loose import Node
from ..errors import CaseError, refusal
from .draft import Draft
from .source import Source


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
