"""The lossless DC power flow of one set of lines in service."""

import numpy as np
from scipy import sparse

from ..tables import Positions, Table
from .topology import Topology

# Past this ratio of susceptances, a difference of angles has too few digits left to give a flow.
_WIDE_SPREAD = 1e6
_REFINEMENTS = 2
# Only reactances that cancel, to within rounding, make a line carry this many times what is injected.
_SINGULAR_GAIN = 1e10


class SingularNetwork(Exception):
    """Reactances cancel, so that injections do not determine the flows."""


class PowerFlow:
    def __init__(self, topology: Topology, reactance_pu: Table, base_times_shift: Table) -> None:
        self.topology, self._reactance_pu, self._base_times_shift = topology, reactance_pu, base_times_shift
        self._susceptance = topology.in_service / reactance_pu
        lines = np.arange(len(reactance_pu))
        places = np.tile(lines, 2), np.append(topology.from_bus, topology.to_bus)
        signs = np.repeat([1.0, -1.0], len(lines))
        self._incidence = sparse.csr_array((signs, places), (len(lines), topology.bus_count))
        self._flow_per_angle = sparse.csr_array(self._incidence.multiply(self._susceptance[:, None]))
        sizes = np.abs(self._susceptance[topology.in_service])
        self._is_widely_spread = bool(len(sizes) and sizes.max() > _WIDE_SPREAD * sizes.min())
        self._factorise()

    def _factorise(self) -> None:
        topology = self.topology
        laplacian = self._incidence.T @ self._flow_per_angle
        # One bus of each island is tied to the ground. Balanced injections send nothing down the tie.
        tie = np.zeros(topology.bus_count)
        tied = np.unique(topology.island_of_bus, return_index=True)[1]
        tie[tied] = np.maximum((abs(self._incidence).T @ np.abs(self._susceptance))[tied], 1)
        try:
            self._factors = sparse.linalg.splu(
                sparse.csc_array(laplacian + sparse.diags_array(tie)),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.1,
                relax=1,
                options={"SymmetricMode": True},
            )
        except RuntimeError as error:
            raise SingularNetwork from error
        probe = np.random.default_rng(0).uniform(-1, 1, (topology.bus_count, 1))
        if not (np.abs(self._flow_per_angle @ self._factors.solve(probe)) < _SINGULAR_GAIN).all():
            raise SingularNetwork

    def without(self, lines: list[int]) -> "PowerFlow":
        return PowerFlow(self.topology.without(lines), self._reactance_pu, self._base_times_shift)

    def flow_mw(self, injection_mw: Table) -> Table:
        """By line and period. An island's imbalance is shared by all its buses, so that none is a slack."""
        members = self.topology.members
        share_mw = (members @ injection_mw) / members.sum(axis=1)[:, None]
        at_equal_angles_mw = -(self._susceptance * self._base_times_shift)[:, None]
        return self._settled(at_equal_angles_mw, injection_mw - share_mw[self.topology.island_of_bus])

    def _settled(self, flow_mw: Table, injection_mw: Table) -> Table:
        for _ in range(1 + _REFINEMENTS * self._is_widely_spread):
            left_mw = injection_mw - self._incidence.T @ flow_mw
            flow_mw = flow_mw + self._flow_per_angle @ self._factors.solve(left_mw)
        return flow_mw

    def transfer_factors(self, across: Positions) -> Table:
        """Every line's flow, with a column for 1 MW sent from end to end of each of these few lines."""
        sent_mw = np.zeros((self.topology.bus_count, len(across)), order="F")
        for buses, mw in ((self.topology.from_bus, 1), (self.topology.to_bus, -1)):
            sent_mw[buses[across], np.arange(len(across))] = mw
        if self._is_widely_spread:
            return self._settled(np.zeros((len(self._susceptance), 1)), sent_mw)
        return np.asarray(self._flow_per_angle @ self._factors.solve(sent_mw))
