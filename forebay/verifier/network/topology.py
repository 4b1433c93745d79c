"""What the lines in service join. No reactance is looked at, so rounding cannot decide it."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..tables import Flags, Positions


class Topology:
    def __init__(self, bus_count: int, from_bus: Positions, to_bus: Positions, in_service: Flags) -> None:
        self.bus_count, self.from_bus, self.to_bus, self.in_service = bus_count, from_bus, to_bus, in_service
        joined = np.ones(in_service.sum()), (from_bus[in_service], to_bus[in_service])
        count, labels = sparse.csgraph.connected_components(
            sparse.csr_array(joined, (bus_count, bus_count)), directed=False
        )
        self.island_count: int = count
        self.island_of_bus: Positions = labels

    def without(self, lines: list[int]) -> "Topology":
        in_service = self.in_service.copy()
        in_service[lines] = False
        return Topology(self.bus_count, self.from_bus, self.to_bus, in_service)

    @cached_property
    def members(self) -> sparse.csr_array:
        """Islands × buses. A product with it adds up by island."""
        places = self.island_of_bus, np.arange(self.bus_count)
        return sparse.csr_array((np.ones(self.bus_count), places), (self.island_count, self.bus_count))

    def is_split_by(self, lines: list[int]) -> bool:
        if any(line in self._bridges for line in lines):
            return True
        return len(lines) > 1 and self.without(lines).island_count > self.island_count

    @cached_property
    def _bridges(self) -> set[int]:
        """The lines on no loop, by a depth-first search: nothing beyond one leads back past it."""
        exits: list[list[tuple[int, int]]] = [[] for _ in range(self.bus_count)]
        for line in np.flatnonzero(self.in_service).tolist():
            start, end = int(self.from_bus[line]), int(self.to_bus[line])
            exits[start].append((line, end))
            exits[end].append((line, start))
        bridges: set[int] = set()
        depth: dict[int, int] = {}
        least_depth_reached: dict[int, int] = {}
        for root in range(self.bus_count):
            path = [] if root in depth else [(root, -1)]
            while path:
                bus, entered_by = path[-1]
                least_depth_reached.setdefault(bus, depth.setdefault(bus, len(path)))
                if exits[bus]:
                    line, other = exits[bus].pop()
                    if other not in depth:
                        path.append((other, line))
                    elif line != entered_by:
                        least_depth_reached[bus] = min(least_depth_reached[bus], depth[other])
                    continue
                path.pop()
                if path:
                    parent = path[-1][0]
                    least_depth_reached[parent] = min(least_depth_reached[parent], least_depth_reached[bus])
                    if least_depth_reached[bus] > depth[parent]:
                        bridges.add(entered_by)
        return bridges
