"""What each account loses by following the schedule, and not its own best at the published prices."""

import numpy as np

from forebay.arrays import Flags, Floats
from forebay.errors import Finding
from forebay.result import Prices, Result, Settlement

from ..model.whole import Model
from ..search.incumbent import Search
from .members import Members
from .responses import Effort, Responder

# Of the gap, shared among the members that need a solver. Each may also miss its own profit by the gap.
_ERROR = 0.01
# Nodes times columns: enough to prove a day of an ordinary plant, and no dearer for a larger one.
_MOST_WORK = 300_000
# Per MWh, in the scale's units: prices are checked to a fifth of this.
_SAME_PRICE = 1e-4
_ENDLESS = (
    "The lost opportunity of {id} is left out: it has no limit, and only a constraint keeps it from "
    "trading without end at these prices."
)
_NO_TIME = "Lost opportunity is not stated: time ran out first."
_MAY_BE_MORE = "The lost opportunity of {id} is the most that was found; it may be up to {amount:.6g} more."


def add_lost_opportunity(
    search: Search, members: Members, responder: Responder, x: Floats, result: Result
) -> list[Finding]:
    model, prices, settlement = search.model, result.prices, result.settlement
    assert prices is not None
    assert settlement is not None
    paid, made = _paid(model, prices), np.zeros(len(members.accounts))
    lost, doubt = made, made
    paid, is_endless = _without_endless_gains(model, members, paid)
    if not (result.status == "optimal" and _each_trades_alone(model)):
        made = responder.values(x, paid)
        error = search.money(_ERROR) / max(int((~responder.is_convex).sum()) - search.thermal.fleet.size, 1)
        # Hull prices have had each of these proven many times over, and leave it at its hardest.
        most_work = None if prices.pricing == "convex_hull" else _MOST_WORK
        effort = Effort(error, search.gap, most_work, search.clock.deadline)
        best = responder.exactly(paid, responder.quickly(paid, x), np.ones(len(made), dtype=bool), effort)
        if np.isinf(best.bound).any():
            return [Finding(pointer="", message=_NO_TIME)]
        lost, doubt = np.maximum(made - best.value, 0), np.minimum(made, best.value) - best.bound
        lost[lost < 1e-9 * np.abs(made) + 1e-7] = 0
        doubt[doubt <= search.money(_ERROR) + search.gap * np.abs(best.value)] = 0
    _write(model, members, lost, is_endless, settlement)
    messages = [
        (_ENDLESS if endless else _MAY_BE_MORE).format(id=resource.ids[index], amount=model.units.money(more))
        for (resource, index), more, endless in zip(members.accounts, doubt, is_endless, strict=True)
        if more or endless
    ]
    return [Finding(pointer="", message=message) for message in messages]


def _each_trades_alone(model: Model) -> bool:
    """Then the search has found everyone's best response already, to within the gap."""
    case = model.case
    is_unlimited = any(market.max_buy_mw is None and market.max_sell_mw is None for market in case.markets)
    return is_unlimited and not (case.network or case.constraints or case.reserves)


def _paid(model: Model, prices: Prices) -> Floats:
    """By column, for energy and reserve: an account is paid for nothing else."""
    paid, per_mw = np.zeros(model.program.columns), model.case.period_hours / model.units.scale.price
    for resource in model.resources:
        energy = [prices.nodal_per_mwh.get(member.bus, prices.energy_per_mwh) for member in resource.members]
        revenue = resource.mw * np.reshape(energy, resource.mw.shape)
        for held, price in zip(resource.reserve_mw, prices.reserve_per_mwh.values(), strict=False):
            revenue += held * price
        paid += np.bincount(revenue.column, revenue.coefficient, len(paid)) * per_mw
    # A price that equals a cost does so only to its last digits, which a huge limit would multiply.
    cost = model.program.cost
    return np.where(np.abs(paid - cost) < 1e-8 * (1 + np.abs(cost)), cost, paid)


def _without_endless_gains(model: Model, members: Members, paid: Floats) -> tuple[Floats, Flags]:
    """A market without a limit is paid its own price. Also, by member: where that is more than rounding."""
    program, has_no_rows = model.program, np.array([*(not len(rows) for rows in members.rows), False])
    gain = paid - program.cost
    is_endless = has_no_rows[members.of_column] & np.isinf(np.where(gain > 0, program.upper, program.lower))
    matters = is_endless & (np.abs(gain) > _SAME_PRICE * model.case.period_hours)
    return np.where(is_endless, program.cost, paid), members.totals(matters) > 0


def _write(model: Model, members: Members, lost: Floats, is_endless: Flags, settlement: Settlement) -> None:
    for resource in model.resources:
        for account in getattr(settlement, resource.declared.field):
            account.lost_opportunity = 0.0
    amounts = list(map(model.units.money, lost * ~is_endless))
    for (resource, index), amount, endless in zip(members.accounts, amounts, is_endless, strict=True):
        getattr(settlement, resource.declared.field)[index].lost_opportunity = None if endless else amount
    settlement.lost_opportunity_total = float(sum(amounts))
