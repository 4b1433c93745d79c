"""The sums of money that head every output: cost or profit, its parts, and what the prices leave over."""

from typing import NamedTuple

from ..case import Case
from ..result import Account, Result
from .kinds import kinds_in
from .labels import STATUS_WORDS, counted, title
from .owner import is_owners, sales_and_purchases
from .precision import Precision
from .tables import Table

_PRICING_RULES = {"fixed_commitment": "fixed commitment", "convex_hull": "convex hull"}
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


class Figure(NamedTuple):
    name: str
    value: float
    share_decimals: int | None = None
    """For a share: the decimals of its percentage."""

    def text(self, precision: Precision) -> str:
        return (
            precision.money(self.value)
            if self.share_decimals is None
            else f"{self.value:z.{self.share_decimals}%}"
        )


def status_words(case: Case, result: Result) -> str:
    if result.windows:
        return f"rolled in {counted(len(result.windows), 'window')}; no gap is claimed for the whole"
    return (STATUS_WORDS | (_OWNERS_STATUS_WORDS if is_owners(case) else {}))[result.status]


def headline(case: Case, result: Result) -> list[Figure]:
    sign, total, bound = (
        (-1, "Profit", "Upper bound") if is_owners(case) else (1, "Total cost", "Lower bound")
    )
    sums = {total: result.total_cost, bound: result.lower_bound}
    figures = [Figure(name, sign * amount + 0.0) for name, amount in sums.items() if amount is not None]
    return figures + ([] if result.gap is None else [Figure("Gap", result.gap, 3)])


def parts(case: Case, result: Result) -> list[Figure]:
    """Those that are not nil. They add up to the first figure of the headline."""
    if result.cost_breakdown is None:
        return []
    costs = {}
    if case.markets:
        sales, purchases = sales_and_purchases(case, result)
        costs = {"Energy sold": -float(sales.sum()), "Energy bought": float(purchases.sum())}
    for name, cost in result.cost_breakdown:
        if name != "markets":
            costs[_COST_NAMES.get(name) or title(name)] = cost
    return [Figure(name, -cost if is_owners(case) else cost) for name, cost in costs.items() if cost]


def pricing_rule(result: Result) -> str:
    rule = result.prices.pricing if result.prices else ""
    return _PRICING_RULES.get(rule, rule)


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
    figures, lost = (
        [Figure("Make-whole payments", settlement.make_whole_total)],
        settlement.lost_opportunity_total,
    )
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
