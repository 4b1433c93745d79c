"""DC power flow over one set of lines in service."""

import numpy as np
from scipy import sparse

from forebay.arrays import Flags, Floats, Ints
from forebay.case import Network
from forebay.case.rules.outages import Wiring
from forebay.errors import CaseError, Finding

# A pivot this small, against the largest, is what rounding leaves of zero.
_SINGULAR = 1e-14


class Grid:
    """Each island's first bus takes up any imbalance. For balanced injections, nothing depends on that."""

    def __init__(self, network: Network, wiring: Wiring, in_service: Flags, periods: Ints) -> None:
        self.periods = periods
        self.in_service = in_service
        self.ends = wiring.ends
        lines, buses = len(wiring.ends), len(network.buses)
        places = np.repeat(np.arange(lines), 2), wiring.ends.ravel()
        self.incidence = sparse.csr_array((np.tile([1.0, -1.0], lines), places), (lines, buses))
        self.susceptance = susceptance = in_service / np.array(
            [line.reactance_pu for line in network.lines], dtype=float
        )
        self.flow_per_angle = sparse.diags_array(susceptance) @ self.incidence
        joined = sparse.csr_array((np.ones(in_service.sum()), wiring.ends[in_service].T), (buses, buses))
        self.island: Ints = sparse.csgraph.connected_components(joined, directed=False)[1]
        self.first_buses: Ints = np.unique(self.island, return_index=True)[1]
        self._free = np.delete(np.arange(buses), self.first_buses)
        self._factorise((self.incidence.T @ self.flow_per_angle)[self._free][:, self._free].tocsc())

        shift = network.base_mva * np.radians([line.phase_shift_deg for line in network.lines])
        self.shift_mw: Floats = -susceptance * shift
        """By line: its flow at equal angles."""
        self.idle_flow_mw = self.shift_mw - self.flows_of((self.incidence.T @ self.shift_mw)[:, None])[:, 0]
        """By line: what the phase shifters drive round when nothing is injected."""

    def _factorise(self, matrix: sparse.csc_array) -> None:
        if not len(self._free):
            return
        try:
            self._factors = sparse.linalg.splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}
            )
            pivots = np.abs(self._factors.U.diagonal())
        except RuntimeError:
            pivots = np.zeros(1)
        if pivots.min() <= _SINGULAR * pivots.max():
            raise self.undetermined("")

    def undetermined(self, when: str) -> CaseError:
        message = f"in period {self.periods[0]}{when}, reactances of opposite sign leave flows undetermined"
        return CaseError([Finding(pointer="/network/lines", message=message)])

    def angles(self, injections: Floats) -> Floats:
        """Both are by bus, with a column for each question. Angles are in radians times the base."""
        angles = np.zeros(injections.shape)
        if len(self._free):
            angles[self._free] = self._factors.solve(injections[self._free])
        return angles

    def flows_of(self, injections: Floats) -> Floats:
        """By line, without the phase shifters' part."""
        return np.asarray(self.flow_per_angle @ self.angles(injections))

    def shift_factors(self, weights: sparse.sparray) -> Floats:
        """By bus: how much of an injection there adds to a weighted sum of flows. A column for each sum."""
        return self.angles((self.flow_per_angle.T @ weights).toarray())
