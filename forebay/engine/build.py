"""The whole model: the fleet, the plants and the renewables, tied together by demand and reserve."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Ints
from ..case import Case
from ..case.periods import by_period
from .model.builder import Builder
from .model.linear import Linear, Variable
from .resources.psh.choice import choose_formulations
from .resources.psh.plant import Plant
from .resources.psh.rows import Psh
from .resources.thermal.costs import add_thermal_costs
from .resources.thermal.fleet import Fleet
from .resources.thermal.rows import Thermal, add_thermal
from .solvers.program import Program


@dataclass(frozen=True)
class Model:
    case: Case
    builder: Builder
    program: Program
    thermal: Thermal
    plants: list[Psh]
    renewable_mw: Variable
    shortfall_mw: Variable
    surplus_mw: Variable
    reserve_shortfall_mw: Variable
    balance_rows: Ints
    reserve_rows: Ints
    """By product and period; −1 where nothing is required."""
    thermal_size: tuple[int, int]
    """The fleet's own rows and columns come first in the program; this many of each."""


def build_model(case: Case, *, elastic: bool = False, fleet: Fleet | None = None) -> Model:
    """An elastic model has slack on demand, reserve and water, so that it can show what is missing."""
    builder = Builder()
    periods, hours = case.periods, case.period_hours
    requirement = by_period([product.requirement_mw for product in case.reserves], periods)

    thermal = add_thermal(
        builder, fleet or Fleet(case), _eligible(case)[:, :, None] & (requirement > 0)[:, None]
    )
    add_thermal_costs(builder, thermal)
    thermal_size = builder.size

    formulations = choose_formulations(case)
    plants = [
        Psh(builder, f"plant{index}", Plant(case, spec), formulations[spec.id], elastic)
        for index, spec in enumerate(case.psh_plants)
    ]
    renewable = _add_renewables(builder, case)

    def slack(name: str, prices: list[float | None], wanted: Flags | bool = True) -> Variable:
        # A hard side keeps its column, held at zero, so that even an empty system has a model.
        open_ended = np.array([elastic or price is not None for price in prices], dtype=bool)[:, None]
        upper = np.where(open_ended, np.inf, 0)
        variable = builder.variable(name, (len(prices), periods), upper=upper, where=wanted)
        builder.pay(np.array([price or 0 for price in prices])[:, None] * hours * variable)
        return variable

    imbalance = slack("imbalance", [case.penalties.shortfall_per_mwh, case.penalties.surplus_per_mwh])
    supply = sum((plant.net_mw for plant in plants), thermal.mw.total() + renewable.total())
    balance_rows = builder.require("balance", (supply + imbalance[0] - imbalance[1]).equals(case.demand_mw))

    missing = slack("reserve_shortfall", [item.shortfall_per_mwh for item in case.reserves], requirement > 0)
    reserve_rows = np.full(requirement.shape, -1)
    for product, required in enumerate(requirement):
        held: Linear = sum((plant.reserve_mw(product) for plant in plants), thermal.awards[product].total())
        reserve_rows[product] = builder.require(
            f"requirement{product}", held + missing[product] >= required, where=required > 0
        )
    return Model(
        case=case,
        builder=builder,
        program=builder.program(),
        thermal=thermal,
        plants=plants,
        renewable_mw=renewable,
        shortfall_mw=imbalance[0],
        surplus_mw=imbalance[1],
        reserve_shortfall_mw=missing,
        balance_rows=balance_rows,
        reserve_rows=reserve_rows,
        thermal_size=thermal_size,
    )


def _eligible(case: Case) -> Flags:
    """By product and thermal unit."""
    table = np.ones((len(case.reserves), len(case.thermal_units)), dtype=bool)
    for row, product in zip(table, case.reserves, strict=True):
        if product.eligible is not None:
            listed = set(product.eligible)
            row[:] = [unit.id in listed for unit in case.thermal_units]
    return table


def _add_renewables(builder: Builder, case: Case) -> Variable:
    lowest, highest, price = (
        by_period([getattr(unit, name) for unit in case.renewable_units], case.periods)
        for name in ("min_mw", "max_mw", "cost_per_mwh")
    )
    mw = builder.variable("renewable_mw", lowest.shape, lower=lowest, upper=highest)
    builder.pay(price * case.period_hours * mw)
    return mw
