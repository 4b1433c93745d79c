"""What everyone is paid at the published prices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from forebay.case.resources import RESOURCES
from forebay.result import Account, Prices, Result, Settlement

from ..model.parts import Outcome, Resource
from ..model.whole import Model


def settle(model: Model, outcomes: Sequence[Outcome], result: Result, prices: Prices) -> Settlement:
    """In the user's units."""
    accounts: dict[str, list[Account]] = {kind.field: [] for kind in RESOURCES} | {
        resource.declared.field: _accounts(model, resource, outcome, prices)
        for resource, outcome in zip(model.resources, outcomes, strict=True)
    }
    everyone = [account for own in accounts.values() for account in own]
    payments: dict[str, Any] = {
        name: paid for rule in model.rules for name, paid in rule.payments(result, prices).items()
    }
    # Reserve that is sold is paid for by its buyer.
    sales = result.cost_breakdown.reserve_sales if result.cost_breakdown else 0
    return Settlement(
        load_reserve_payment=sum(account.reserve_revenue for account in everyone) + sales,
        make_whole_total=sum(account.make_whole for account in everyone),
        **accounts | payments,
    )


def _accounts(model: Model, resource: Resource, outcome: Outcome, prices: Prices) -> list[Account]:
    hours, units = model.case.period_hours, model.units
    own_prices = [prices.nodal_per_mwh.get(member.bus, prices.energy_per_mwh) for member in resource.members]
    energy = (outcome.mw * np.reshape(own_prices, outcome.mw.shape)).sum(axis=1) * hours * units.scale.mw
    reserve, reserve_prices = np.zeros(len(resource.ids)), list(prices.reserve_per_mwh.values())
    for product, member, award in outcome.awards:
        reserve[member] += np.dot(award.mw, reserve_prices[product]) * hours
    by_part = [*(cost.sum(axis=1) for cost in outcome.costs.values()), *outcome.costs_over_horizon.values()]
    costs = map(units.money, np.sum(by_part, axis=0))
    return [
        Account(
            id=id,
            energy_revenue=for_energy,
            reserve_revenue=for_reserve,
            revenue=revenue,
            cost=cost,
            profit=revenue - cost,
            make_whole=max(0.0, cost - revenue),
        )
        for id, for_energy, for_reserve, revenue, cost in zip(
            resource.ids, energy, reserve, energy + reserve, costs, strict=True
        )
    ]
