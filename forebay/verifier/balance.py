"""Renewables, and the balance of supply and demand."""

from ..case import Case
from ..result import Result
from .shape import in_order_of
from .tables import column, row, table
from .violations import Violations


def check_renewables(case: Case, result: Result, violations: Violations) -> dict[str, float]:
    units, periods = case.renewable_units, case.periods
    ids = [unit.id for unit in units]
    schedules = in_order_of(units, result.renewable_units)
    mw = table((schedule.mw for schedule in schedules), periods)
    lowest = table((unit.min_mw for unit in units), periods)
    highest = table((unit.max_mw for unit in units), periods)
    violations.at_most("renewable_range", ids, lowest, mw, "output is {} MW below the minimum")
    violations.at_most("renewable_range", ids, mw, highest, "output is {} MW above what is on offer")
    curtailed = table((schedule.curtailed_mw for schedule in schedules), periods)
    stated = column(bool(schedule.curtailed_mw) for schedule in schedules) > 0
    text = "output and curtailment differ by {} MW from what is on offer"
    violations.equal("curtailment", ids, mw + curtailed, highest, text, when=stated)
    cost = mw * table((unit.cost_per_mwh for unit in units), periods)
    return {"renewables": float(cost.sum()) * case.period_hours}


def check_balance(case: Case, result: Result, violations: Violations) -> dict[str, float]:
    periods = case.periods
    shortfall, surplus = row(result.shortfall_mw, periods), row(result.surplus_mw, periods)
    costs = {}
    for name, mw, price in (
        ("shortfall", shortfall, case.penalties.shortfall_per_mwh),
        ("surplus", surplus, case.penalties.surplus_per_mwh),
    ):
        violations.at_most(name, [None], 0.0, mw, f"the {name} is {{}} MW below zero")
        if price is None:
            violations.at_most(
                name, [None], mw, 0.0, f"a {name} of {{}} MW, but the case sets no price for it"
            )
        costs[name] = (price or 0) * float(mw.sum()) * case.period_hours

    psh_units = [unit for plant in result.psh_plants for unit in plant.units]
    outputs = [unit.mw for unit in result.thermal_units] + [unit.mw for unit in result.renewable_units]
    supply = table(outputs + [unit.gen_mw for unit in psh_units], periods).sum(axis=0) + shortfall
    pumping = table((unit.pump_mw for unit in psh_units), periods).sum(axis=0)
    load = row(case.demand_mw, periods) + pumping + surplus
    violations.at_most("balance", [None], load, supply, "supply is {} MW below demand")
    violations.at_most("balance", [None], supply, load, "supply is {} MW above demand")
    return costs
