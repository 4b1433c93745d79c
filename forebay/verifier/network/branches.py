"""The limits on links and lines, and the cost of overloads."""

import numpy as np

from forebay.case.rules.network import Network

from ...case import Case
from ...result import Result
from ..kind import Operation, Operations
from ..shape import in_order_of
from ..tables import Flags, Table, column, table
from ..violations import MOST_LISTED_PER_RULE, Violations
from .buses import check_buses
from .flows import Flows, solve_flows

# Of the island's supply. A stated flow only informs: the limits are checked on the computed one.
_ROUNDING_OF_FLOWS = 2e-9


def check_network(
    case: Case, network: Network, result: Result, operations: Operations, violations: Violations
) -> Operations:
    """Returns what the lines and links do, for constraints to name."""
    lines, periods = network.lines, case.periods
    link_mw = _check_links(case, network, result, violations)
    buses = check_buses(case, network, result, operations, link_mw, violations)
    normal = [np.inf if line.limit_mw is None else line.limit_mw for line in lines]
    emergency = [
        limit if line.emergency_limit_mw is None else line.emergency_limit_mw
        for line, limit in zip(lines, normal, strict=True)
    ]
    limit_mw, emergency_limit_mw = table(normal, periods), table(emergency, periods)
    flows = solve_flows(network, buses, emergency_limit_mw, violations)

    ids = [line.id for line in lines]
    is_hard = column(line.overload_per_mwh is None for line in lines) > 0
    excess_mw = np.fmax(np.abs(flows.intact_mw) - limit_mw, 0)
    broken = is_hard & (
        excess_mw > violations.tolerances.mw(np.fmin(limit_mw, np.abs(flows.intact_mw))) + flows.doubt_mw
    )
    violations.where("line_limit", ids, broken, "the flow is {} MW above the limit", excess_mw)
    allowed_mw = violations.tolerances.mw(emergency_limit_mw) + flows.doubt_mw
    _report_outages(network, flows, is_hard & (flows.excess_after_outage_mw > allowed_mw), violations)

    overload_mw = np.maximum(excess_mw, flows.excess_after_outage_mw)
    _check_stated(network, result, flows, overload_mw, violations)
    cost = (
        float((column(line.overload_per_mwh or 0 for line in lines) * overload_mw).sum()) * case.period_hours
    )
    lossless = np.zeros((0, periods))
    return {
        "line": Operation({"overloads": cost}, lossless, {"flow_mw": flows.intact_mw}),
        "link": Operation({}, lossless, {"flow_mw": link_mw}),
    }


def _check_links(case: Case, network: Network, result: Result, violations: Violations) -> Table:
    links, periods = network.links, case.periods
    ids = [link.id for link in links]
    mw = table((schedule.flow_mw for schedule in in_order_of(links, result.links)), periods)
    lowest = table((link.min_mw for link in links), periods)
    highest = table((link.max_mw for link in links), periods)
    violations.at_most("link_range", ids, lowest, mw, "the flow is {} MW below the minimum")
    violations.at_most("link_range", ids, mw, highest, "the flow is {} MW above the maximum")
    return mw


def _report_outages(network: Network, flows: Flows, broken: Flags, violations: Violations) -> None:
    """Once for each line and period, under the outage that does the most harm."""
    cells = np.argwhere(broken)
    outages = network.outages if len(cells) else []
    for line, period in cells[:MOST_LISTED_PER_RULE].tolist():
        amount, outage = flows.excess_after_outage_mw[line, period], outages[flows.worst_outage[line, period]]
        text = f"after outage {outage.id!r}, the flow is {amount:.6g} MW above the emergency limit"
        violations.add(
            "emergency_limit", text, id=network.lines[line].id, period=period, amount=float(amount)
        )
    violations.count_unlisted("emergency_limit", len(cells[MOST_LISTED_PER_RULE:]))


def _check_stated(
    network: Network, result: Result, flows: Flows, overload_mw: Table, violations: Violations
) -> None:
    periods, ids = overload_mw.shape[1], [line.id for line in result.lines]
    line_at = {line.id: index for index, line in enumerate(network.lines)}
    rows = np.array([line_at[id] for id in ids], dtype=np.intp)
    flow_mw, actual_mw = flows.intact_mw[rows], overload_mw[rows]
    allowed_mw = violations.tolerances.mw(np.abs(flow_mw) + actual_mw) + flows.doubt_mw[rows]
    allowed_mw += _ROUNDING_OF_FLOWS * flows.island_mw[rows].max(axis=1, keepdims=True)
    error_mw = np.abs(table((line.flow_mw for line in result.lines), periods) - flow_mw)
    text = "flow_mw differs by {} MW from the power flow"
    violations.where("line_flow", ids, error_mw > allowed_mw, text, error_mw)

    stated_mw = table((line.overload_mw for line in result.lines), periods)
    is_stated = column(bool(line.overload_mw) for line in result.lines) > 0
    error_mw = np.abs(stated_mw - actual_mw)
    text = "overload_mw differs by {} MW from the worst excess"
    violations.where("line_overload", ids, is_stated & (error_mw > allowed_mw), text, error_mw)
