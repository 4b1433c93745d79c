"""Prices from the dispatch's duals, and what everyone is paid at them."""

from collections.abc import Sequence

import numpy as np

from forebay.arrays import Floats
from forebay.case import Case, PshPlant, RenewableUnit, ThermalUnit
from forebay.case.periods import by_period
from forebay.result import Account, Prices, Settlement

from ..build import Model
from ..schedule import Schedule
from .costs import Costs


def read_prices(model: Model, row_duals: Floats) -> Prices:
    def listed(values: Floats) -> list[float]:
        return [round(value, 6) + 0.0 for value in values.tolist()]

    hours = model.case.period_hours
    reserve = np.maximum(row_duals[model.reserve_rows], 0) * (model.reserve_rows >= 0) / hours
    return Prices(
        energy_per_mwh=listed(row_duals[model.balance_rows] / hours),
        reserve_per_mwh={
            product.id: listed(prices) for product, prices in zip(model.case.reserves, reserve, strict=True)
        },
        water_value_per_mwh={
            psh.plant.id: listed(-row_duals[psh.reservoir.water_rows]) for psh in model.plants
        },
    )


def settle(case: Case, schedule: Schedule, costs: Costs, prices: Prices) -> Settlement:
    per_mw = np.array(prices.energy_per_mwh) * case.period_hours
    per_reserve_mw = by_period(list(prices.reserve_per_mwh.values()), case.periods) * case.period_hours
    thermal = _accounts(
        case.thermal_units,
        schedule.thermal_mw @ per_mw,
        np.einsum("kut,kt->u", schedule.thermal_awards_mw, per_reserve_mw),
        costs.thermal,
    )
    plants = _accounts(
        case.psh_plants,
        np.array([(run.mw["gen"] - run.mw["pump"]).sum(axis=0) @ per_mw for run in schedule.plants]),
        np.array([np.einsum("kut,kt->", run.awards_mw, per_reserve_mw) for run in schedule.plants]),
        costs.plants,
    )
    renewables = _accounts(
        case.renewable_units,
        schedule.renewable_mw @ per_mw,
        np.zeros_like(costs.renewables),
        costs.renewables,
    )
    served_mw = np.array(case.demand_mw) - schedule.shortfall_mw + schedule.surplus_mw
    return Settlement(
        load_energy_payment=served_mw @ per_mw,
        load_reserve_payment=sum(account.reserve_revenue for account in thermal + plants),
        make_whole_total=sum(account.make_whole for account in thermal + plants + renewables),
        thermal_units=thermal,
        psh_plants=plants,
        renewable_units=renewables,
    )


def _accounts(
    owners: Sequence[ThermalUnit | PshPlant | RenewableUnit], energy: Floats, reserve: Floats, cost: Floats
) -> list[Account]:
    revenue = energy + reserve
    return [
        Account(
            id=owner.id,
            energy_revenue=energy[index],
            reserve_revenue=reserve[index],
            revenue=revenue[index],
            cost=cost[index],
            profit=revenue[index] - cost[index],
            make_whole=max(0.0, cost[index] - revenue[index]),
        )
        for index, owner in enumerate(owners)
    ]
