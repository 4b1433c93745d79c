"""Which lines are in service when, and which outages would split what they join."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from forebay.arrays import Flags, Ints

if TYPE_CHECKING:
    from .network import Network


class Wiring:
    """A network's lines and outages by position."""

    def __init__(self, network: "Network") -> None:
        self._lines = network.lines
        self.bus_at = {bus.id: index for index, bus in enumerate(network.buses)}
        ends = [(self.bus_at[line.from_bus], self.bus_at[line.to_bus]) for line in network.lines]
        self.ends: Ints = np.array(ends, dtype=int).reshape(-1, 2)
        line_at = {line.id: index for index, line in enumerate(network.lines)}
        outages = network.outages
        self.outage_ids = [outage.id for outage in outages]
        self._outages = [sorted({line_at[id] for id in outage.lines}) for outage in outages]

    def states(self, periods: int) -> Iterator[tuple[Flags, Ints]]:
        """Each set of lines that is ever in service, with its periods."""
        available = np.ones((periods, len(self._lines)), dtype=bool)
        for index, line in enumerate(self._lines):
            if line.available is not True:
                available[:, index] = line.available
        periods_of: dict[bytes, list[int]] = {}
        for period, in_service in enumerate(available):
            periods_of.setdefault(in_service.tobytes(), []).append(period)
        return ((available[own[0]], np.array(own)) for own in periods_of.values())

    def outages(self, in_service: Flags) -> Iterator[tuple[int, list[int], bool]]:
        """Each outage's position, its lines that are in service, and if it splits an island."""
        loops = self._loops(in_service) if self._outages else []
        for index, lines in enumerate(self._outages):
            failing = [line for line in lines if in_service[line]]
            yield index, failing, _are_dependent([loops[line] for line in failing])

    def _loops(self, in_service: Flags) -> list[int]:
        """For each line, as bits, the loops that it lies on. Each line outside a spanning forest closes one.

        Lines cut an island in two exactly if every loop crosses some of them an even number of times.
        """
        ends, buses = self.ends.tolist(), len(self.bus_at)
        lines_at: list[list[int]] = [[] for _ in range(buses)]
        for line in np.flatnonzero(in_service).tolist():
            for bus in ends[line]:
                lines_at[bus].append(line)
        reached, forest = [False] * buses, []
        for root in range(buses):
            waiting, reached[root] = [] if reached[root] else [root], True
            for bus in waiting:
                for line in lines_at[bus]:
                    if not reached[other := sum(ends[line]) - bus]:
                        reached[other] = True
                        forest.append((line, other, bus))
                        waiting.append(other)
        loops, through = [0] * len(ends), [0] * buses
        closing = set(np.flatnonzero(in_service).tolist()) - {line for line, _, _ in forest}
        for number, line in enumerate(closing):
            loops[line] = 1 << number
            for bus in ends[line]:
                through[bus] ^= loops[line]
        for line, child, parent in reversed(forest):
            loops[line] = through[child]
            through[parent] ^= through[child]
        return loops


def _are_dependent(vectors: list[int]) -> bool:
    """Whether some of these bit vectors cancel out."""
    basis: list[int] = []
    for vector in vectors:
        for other in basis:
            vector = min(vector, vector ^ other)
        if not vector:
            return True
        basis.append(vector)
    return False


def skipped_outages(network: "Network", periods: int) -> list[str]:
    if not network.contingencies:
        return []
    wiring = Wiring(network)
    states = (in_service for in_service, _ in wiring.states(periods))
    skipped = {index for in_service in states for index, _, splits in wiring.outages(in_service) if splits}
    return [wiring.outage_ids[index] for index in sorted(skipped)]
