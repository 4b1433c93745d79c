"""The whole network in angles, with every limit: for a model that is solved elsewhere."""

import numpy as np

from forebay.engine.model.builder import Block, axis
from forebay.engine.model.linear import Linear, Variable
from forebay.errors import CaseError, Finding

from .flows import Flow, Flows

_MOST_SECURITY_ROWS = 2_000_000


def add_angles(
    buses: Block, lines: Block, flows: Flows, net_mw: Linear, overload: Variable, outage_ids: list[str]
) -> Variable:
    """Returns the flows."""
    is_reference = np.zeros(net_mw.shape, dtype=bool)
    susceptance, shift_mw = np.zeros((2, *overload.shape))
    for grid in flows.grids:
        is_reference[np.ix_(grid.first_buses, grid.periods)] = True
        susceptance[:, grid.periods], shift_mw[:, grid.periods] = (
            grid.susceptance[:, None],
            grid.shift_mw[:, None],
        )
    angle = buses.variable("angle_times_base", lower=-np.inf, where=~is_reference)
    flow = lines.variable("flow_mw", lower=-np.inf)
    start, end = flows.grids[0].ends.T
    lines.require("flow", flow.equals(susceptance * (angle[start] - angle[end]) + shift_mw))
    buses.require(
        "balance", net_mw.equals(flow.into(start, net_mw.shape[0]) - flow.into(end, net_mw.shape[0]))
    )
    for name, sign in (("forward", 1), ("backward", -1)):
        lines.require(name, sign * flow - overload <= flows.normal_mw, np.isfinite(flows.normal_mw))
    _add_outages(lines, flows, flow, overload, outage_ids)
    return flow


def _add_outages(
    lines: Block, flows: Flows, flow: Variable, overload: Variable, outage_ids: list[str]
) -> None:
    if not outage_ids or not np.isfinite(flows.emergency_mw).any():
        return
    if (count := len(outage_ids) * flows.emergency_mw.size) > _MOST_SECURITY_ROWS:
        message = (
            f"outages × lines × periods is {count:,}, but a whole model can hold {_MOST_SECURITY_ROWS:,}; "
            "list fewer outages, or leave the network out"
        )
        raise CaseError([Finding(pointer="/network/contingencies", message=message)])
    needed = np.zeros((len(outage_ids), *flow.shape), dtype=bool)
    cells = np.arange(needed.size).reshape(needed.shape)
    terms = [np.zeros((3, 0))]
    for grid, security in zip(flows.grids, flows.securities, strict=True):
        for line in np.flatnonzero(np.isfinite(flows.emergency_mw[:, 0]) & grid.in_service).tolist():
            for outage in security.outages.tolist():
                needed[outage, line, grid.periods] = True
                own, weights = flows.weights(Flow(line, outage, grid.periods[0]))
                entries = (
                    cells[outage, line, grid.periods],
                    flow.columns[own][:, grid.periods],
                    weights[:, None],
                )
                terms.append(np.reshape(np.broadcast_arrays(*entries), (3, -1)))
    cell, column, coefficient = np.hstack(terms)
    after = Linear(np.zeros(needed.shape), cell.astype(int), column.astype(int), coefficient)
    by_outage = lines.by(axis("outage", outage_ids))
    for name, sign in (("forward_after", 1), ("backward_after", -1)):
        by_outage.require(
            name, sign * after - overload.repeated(len(outage_ids)) <= flows.emergency_mw, needed
        )
