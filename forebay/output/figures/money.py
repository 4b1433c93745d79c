"""What heads every output: cost or profit, its parts, what is missed, and what the prices leave over."""

from typing import NamedTuple

from forebay.case import Case
from forebay.result import Account, Result

from ..labels import counted, plain_words, title
from ..precision import Precision, significant
from ..tables import Table
from .constraints import constraint_figures
from .members import kinds_in
from .owner import cost_or_profit, is_owners, sales_and_purchases

_STATUS_WORDS = {
    "optimal": "the cost is proven to be within the requested gap",
    "feasible": "stopped early with a valid schedule; a cheaper one may exist",
    "infeasible": "no schedule can keep every rule of this case",
    "no_solution": "stopped before any schedule was found; one may still exist",
}
_OWNERS_STATUS_WORDS = {
    "optimal": "the profit is proven to be within the requested gap",
    "feasible": "stopped early with a valid schedule; a more profitable one may exist",
}
# Any other part of the cost goes by its field's name.
_COST_NAMES = {
    "shortfall": "Shortfall penalty",
    "surplus": "Surplus penalty",
    "reserve_shortfall": "Reserve shortfall penalty",
    "overloads": "Overload penalty",
    "stored_water": "Change in stored water",
    "demand_bids": "Value of bids served",
    "reserve_sales": "Reserve sold",
}
_MOST_NAMED_CONSTRAINTS = 3
# A sum over the horizon gathers the noise of every period.
_NOISE_IN_A_SUM = 100


class Figure(NamedTuple):
    name: str
    value: float
    share_decimals: int | None = None
    """For a share: the decimals of its percentage."""

    def text(self, precision: Precision) -> str:
        decimals = self.share_decimals
        return precision.money(self.value) if decimals is None else f"{self.value:z.{decimals}%}"


def status_words(case: Case, result: Result) -> str:
    if result.windows:
        return f"rolled in {counted(len(result.windows), 'window')}; no gap is claimed for the whole"
    return (_STATUS_WORDS | (_OWNERS_STATUS_WORDS if is_owners(case) else {}))[result.status]


def headline(case: Case, result: Result) -> list[Figure]:
    names = ("Profit", "Upper bound") if is_owners(case) else ("Total cost", "Lower bound")
    sums = zip(names, (result.total_cost, result.lower_bound), strict=True)
    figures = [Figure(name, cost_or_profit(case, amount)) for name, amount in sums if amount is not None]
    return figures + ([] if result.gap is None else [Figure("Gap", result.gap, 3)])


def parts(case: Case, result: Result) -> list[Figure]:
    """The parts of the cost or profit that are not nil. They add up to the headline's first figure."""
    if result.cost_breakdown is None:
        return []
    costs = {}
    if case.markets:
        sales, purchases = sales_and_purchases(case, result)
        costs = {"Energy sold": -float(sales.sum()), "Energy bought": float(purchases.sum())}
    for name, cost in result.cost_breakdown:
        if name != "markets":
            costs[_COST_NAMES.get(name) or title(name)] = cost
    return [Figure(name, cost_or_profit(case, cost)) for name, cost in costs.items() if cost]


def pricing_rule(result: Result) -> str:
    return plain_words(result.prices.pricing) if result.prices else ""


def payments(case: Case, result: Result) -> list[Figure]:
    settlement, figures = result.settlement, []
    if settlement and not is_owners(case):
        figures.append(Figure("Load pays for energy", settlement.load_energy_payment))
        figures.append(Figure("Load pays for reserve", settlement.load_reserve_payment))
    if settlement and case.network:
        figures.append(Figure("Congestion rent", settlement.congestion_rent))
    return figures


def uplift(case: Case, result: Result) -> list[Figure]:
    """What it would take to make everyone content with the schedule. Nobody pays an owner that."""
    prices, settlement = result.prices, result.settlement
    if prices is None or settlement is None or (is_owners(case) and prices.dual_value is None):
        return []
    figures = [Figure("Make-whole payments", settlement.make_whole_total)]
    lost = settlement.lost_opportunity_total
    if prices.dual_value is None or result.total_cost is None:
        return figures + ([] if lost is None else [Figure("Uplift (lost opportunity)", lost)])
    figures += [] if lost is None else [Figure("Lost opportunity", lost)]
    figures += [
        Figure("Uplift", result.total_cost - prices.dual_value),
        Figure("Dual value", prices.dual_value),
    ]
    return figures + ([] if prices.dual_gap is None else [Figure("Dual gap", prices.dual_gap, 6)])


def accounts_by_kind(case: Case, result: Result) -> dict[str, list[Account]]:
    return {title(kind.field): getattr(result.settlement, kind.field, []) for kind in kinds_in(case)}


def lost_opportunity_table(case: Case, result: Result, precision: Precision, most: int) -> Table:
    """The accounts that would gain most by leaving the schedule."""
    losers = [
        (kind.noun, account)
        for kind in kinds_in(case)
        for account in getattr(result.settlement, kind.field, [])
        if precision.shows_loss(-(account.lost_opportunity or 0))
    ]
    losers.sort(key=lambda item: -item[1].lost_opportunity)
    rows = [
        (account.id, noun, *map(precision.money, (account.profit, account.lost_opportunity)))
        for noun, account in losers[:most]
    ]
    note = f"These are the {most} largest of {len(losers):,}." * (len(losers) > most)
    return Table("Lost opportunity", ["Id", "Kind", "Profit", "Lost"], rows, note=note)


def misses(case: Case, result: Result, precision: Precision) -> list[tuple[str, str]]:
    """What the schedule pays a penalty for instead of delivering, and how much. Even an optimal one may."""
    sums_mw = {
        "Demand not served": sum(result.shortfall_mw),
        "Surplus": sum(result.surplus_mw),
        "Reserve not held": sum(sum(product.shortfall_mw) for product in result.reserves),
        "Lines overloaded": sum(sum(line.overload_mw) for line in result.lines),
    }
    found = [
        (name, f"{precision.never_zero(mw * case.period_hours)} MWh")
        for name, mw in sums_mw.items()
        if mw > _NOISE_IN_A_SUM * precision.negligible_mw
    ]
    missed = [constraint for constraint in constraint_figures(case, result) if constraint.missed.any()]
    if len(missed) > _MOST_NAMED_CONSTRAINTS:
        return [*found, ("Constraints missed", f"{len(missed):,} of {len(case.constraints):,}")]
    return found + [
        (f"Constraint {item.id}", f"missed by {significant(item.missed.sum())}") for item in missed
    ]
