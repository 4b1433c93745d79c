"""What everyone is paid at the published prices. It reads only the result, so a roll shares it."""

from collections import defaultdict
from typing import Any

import numpy as np

from forebay.case import Case, Network
from forebay.case.derived.scale import rounded
from forebay.case.resources.kinds import RESOURCES
from forebay.case.rules.network import bus_demand_mw
from forebay.result import Account, Prices, Result, Settlement

from ..model.units import MONEY_DIGITS


def settle(case: Case, result: Result, prices: Prices) -> Settlement:
    """Lost opportunity is left out, since it takes solves of its own."""
    hours, (for_reserve, costs) = case.period_hours, (defaultdict[Any, float](float) for _ in range(2))
    for item in result.costs:
        costs[item.kind, item.id] += item.total
    for product in result.reserves:
        for award in product.awards:
            for_reserve[award.member] += float(np.dot(award.mw, prices.reserve_per_mwh[product.id])) * hours

    def account(kind: str, member: Any, schedule: Any) -> Account:
        energy = float(schedule.net_mw @ prices.nodal_per_mwh.get(member.bus, prices.energy_per_mwh)) * hours
        reserve, cost = for_reserve[kind, member.id], rounded(costs[kind, member.id], MONEY_DIGITS)
        revenue = energy + reserve
        return Account(
            id=member.id,
            energy_revenue=energy + 0.0,
            reserve_revenue=reserve,
            revenue=revenue,
            cost=cost,
            profit=revenue - cost,
            make_whole=max(0.0, cost - revenue),
        )

    accounts = {
        kind.field: [
            account(kind.kind, *pair) for pair in zip(kind.members(case), kind.members(result), strict=True)
        ]
        for kind in RESOURCES
    }
    # Reserve that is sold is paid for by its buyer.
    sales = result.cost_breakdown.reserve_sales if result.cost_breakdown else 0
    totals: dict[str, Any] = {
        "load_reserve_payment": sum(for_reserve.values()) + sales,
        "make_whole_total": sum(own.make_whole for of_kind in accounts.values() for own in of_kind),
    }
    if case.network:
        totals |= _by_bus(case, case.network, result, prices)
    else:
        served_mw = np.subtract(case.demand_mw, result.shortfall_mw) + result.surplus_mw
        totals["load_energy_payment"] = float(served_mw @ prices.energy_per_mwh) * hours
    return Settlement(**accounts | totals)


def _by_bus(case: Case, network: Network, result: Result, prices: Prices) -> dict[str, float]:
    price = {id: np.array(values) for id, values in prices.nodal_per_mwh.items()}
    loads = zip(network.buses, bus_demand_mw(network, case.demand_mw), strict=True)
    paid = sum(price[bus.id] @ mw for bus, mw in loads)
    paid += sum(price[bus.id] @ np.subtract(bus.surplus_mw, bus.shortfall_mw) for bus in result.buses)
    branches: list[tuple[Any, Any]] = [
        *zip(network.lines, result.lines, strict=True),
        *zip(network.links, result.links, strict=True),
    ]
    rent = sum((price[branch.to_bus] - price[branch.from_bus]) @ own.flow_mw for branch, own in branches)
    hours = case.period_hours
    return {"load_energy_payment": float(paid) * hours, "congestion_rent": float(rent) * hours}
