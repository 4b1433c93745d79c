"""The case as it is put together, with the place in the network that each part came from."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forebay.arrays import Floats
from forebay.case.values import LARGEST

from ..draft import Draft
from ..foreign import one_or_all
from .attributes import DEFAULTS
from .components import Component, Components
from .files.export import Export
from .snapshots import Timeline

Record = dict[str, Any]


def series(values: NDArray[Any]) -> Any:
    return one_or_all(values.tolist())


class Assembly:
    def __init__(self, export: Export, timeline: Timeline, draft: Draft) -> None:
        self.timeline, self.draft = timeline, draft
        self.periods = len(timeline.cost_weights)
        self.lists = {name: Components(name, export, self.periods, draft) for name in DEFAULTS}
        self.buses = {bus.name: bus for bus in self.lists["buses"]}
        self.capped: dict[str, None] = {}
        """The places of limits that were too large for a case."""
        self._constraint_ids: set[str] = set()

    def add(self, path: str, record: Record, source: Component, attributes: dict[str, str]) -> None:
        """`attributes` says which of the component's gave each field."""
        pointer = self.draft.add(path, record, source.at())
        for name, attribute in attributes.items():
            self.draft.places[f"{pointer}/{name}"] = f"{source.at(attribute)} (read as {name})"
            if table := source.series_table(attribute):
                self.draft.period_places[f"{pointer}/{name}"] = partial(table.at, column=source.name)

    def constrain(self, id: str, terms: list[Record], source: Component, **fields: Any) -> None:
        while id in self._constraint_ids:
            id += "'"
        self._constraint_ids.add(id)
        self.add("constraints", {"id": id, "terms": terms, **fields}, source, {})

    def bus(self, component: Component, attribute: str = "bus") -> str:
        name = component.text(attribute)
        if name not in self.buses:
            component.fault(attribute, f"{name[:100]!r} is not the name of a bus" if name else "is required")
        return name

    def finite(self, limits: Floats, source: Component) -> Floats:
        if np.abs(limits).max() <= LARGEST:
            return limits
        self.capped[source.at()] = None
        return np.clip(limits, -LARGEST, LARGEST)
