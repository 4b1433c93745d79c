"""Giving a case the prices of a file, and their horizon."""

from collections.abc import Callable
from datetime import MINYEAR, datetime
from typing import Any

from forebay.case import Case
from forebay.case.derived.window import all_lists, start_times, with_values
from forebay.case.raw import Node, Path
from forebay.errors import CaseError, Finding, pointer_to, refusal

from ..draft import Draft
from ..span import cut_warning
from ..wording import listed, without_repeats
from .read import Prices

_USUAL_ID = "day-ahead"
_BESIDE_DEMAND = (
    f"the prices add a market without limits, {_USUAL_ID!r}, to a case that has demand: it may serve that "
    "demand and buy the fleet's output, so the cost is no longer that of the system alone"
)
_HORIZON = ("start", "times", "period_minutes")


def add_prices(draft: Draft, prices: Prices, *, needs_no_bus: bool) -> None:
    document = draft.document
    markets = Node(document)["markets"].value or []
    if not isinstance(document, dict) or not isinstance(markets, list):
        return  # Validation names this fault.
    if not markets and _has_demand(Node(document)):
        draft.warnings.append(_BESIDE_DEMAND)
    markets = markets or [_new_market(document, needs_no_bus=needs_no_bus)]
    if not isinstance(markets[index := _chosen_market(markets, draft.warnings)], dict):
        markets = [market.model_dump() if hasattr(market, "model_dump") else market for market in markets]
    if not isinstance(markets[index], dict):
        return
    path = ("markets", index, "price_per_mwh")
    at = pointer_to(*path)
    draft.document = with_values(document | {"markets": markets}, {path: None})
    draft.faults = [fault for fault in draft.faults if not f"{fault.pointer}/".startswith(f"{at}/")]
    changes = _fitted_series(draft, prices) | {path: prices.per_mwh}
    kept = {name: value for name, value in draft.document.items() if name not in _HORIZON}
    draft.document = with_values(kept, changes) | _horizon(prices)
    draft.period_places[at] = prices.place_of
    draft.warnings += prices.warnings


def _has_demand(case: Node) -> bool:
    series = [case["demand_mw"], *(bus["demand_mw"] for bus in case["network"]["buses"])]
    return bool(case["demand_bids"].value) or any(mw.number for own in series for mw in (own, *own))


def _new_market(document: dict[str, Any], *, needs_no_bus: bool) -> dict[str, Any]:
    buses = list(Node(document)["network"]["buses"])
    if len(buses) > 1 and not needs_no_bus:
        raise refusal(
            "the prices need a market, and the case has a network; add a market with its bus, "
            "or give --no-network (no_network)"
        )
    return {"id": _USUAL_ID} | ({"bus": buses[0]["id"].value} if buses else {})


def _chosen_market(markets: list[Any], warnings: list[str]) -> int:
    if len(markets) == 1:
        return 0
    ids = [str(market["id"].value)[:100] for market in Node(markets)]
    unpriced = [index for index, market in enumerate(Node(markets)) if not market["price_per_mwh"].given]
    if len(unpriced) == 1:
        return unpriced[0]
    if not unpriced and _USUAL_ID in ids:
        warnings.append(f"the prices go to the market {_USUAL_ID!r}; the other markets keep their own")
        return ids.index(_USUAL_ID)
    raise refusal(
        f"the prices could be for any of {listed(list(map(repr, ids)), 10)}; "
        "leave out price_per_mwh of the one market that they are for",
        pointer="/markets",
    )


def _horizon(prices: Prices) -> dict[str, Any]:
    first = prices.times[0]
    fields: dict[str, Any] = {"period_minutes": prices.period_minutes}
    if first.tzinfo:
        fields["start"] = first
    if not first.tzinfo or any(time.tzinfo != first.tzinfo for time in prices.times):
        fields["times"] = prices.times
    return fields


def _fitted_series(draft: Draft, prices: Prices) -> dict[Path, Any]:
    """Fit the case's other lists to the prices' periods. Raises CaseError for those that cannot be."""
    periods, changes = len(prices.per_mwh), dict[Path, Any]()
    lists = [series for series in all_lists(draft.document) if series.path != ("times",)]
    # A case without demand is written out with a list of zeros.
    if lists and lists[0].path == ("demand_mw",) and all(mw.number == 0 for mw in lists[0]):
        changes[lists.pop(0).path] = [0.0] * periods
    if not lists:
        return changes
    own_periods = len(lists[0].value)
    own_minutes, own_times = _own_horizon(draft.document, own_periods)
    has_same_step = own_minutes in (None, prices.period_minutes)
    first = _position(own_times, prices.times[0]) if (own_minutes or 60) == prices.period_minutes else None
    is_within = first is not None and first + periods <= own_periods
    faults = []
    for series in lists:
        at, length = pointer_to(*series.path), len(series.value)
        if first is not None and is_within and length == own_periods:
            changes[series.path] = series.value[first : first + periods]
            if at in draft.period_places:
                draft.period_places[at] = _shifted(draft.period_places[at], first)
        elif length != periods or not has_same_step:
            step = "" if has_same_step else f" of {own_minutes:g} minutes"
            message = (
                f"has {length} values{step}, but the prices set {periods} periods of {prices.period_minutes} "
                f"minutes; give one for each period{', or a single value for all' * (at != '/demand_mw')}"
            )
            faults.append(draft.locate(Finding(pointer=at, message=message)))
    if faults:
        raise CaseError(without_repeats([*draft.faults, *faults]))
    if first is not None and is_within and own_periods > periods:
        draft.warnings.append(cut_warning(first, periods, own_periods))
    elif own_times and not is_within:
        draft.warnings.append(
            f"the case's own series start at {own_times[0]:%Y-%m-%d %H:%M}, "
            "but are taken for the periods of the prices"
        )
    return changes


def _own_horizon(document: dict[str, Any], periods: int) -> tuple[float | None, list[datetime]]:
    """The length of a period and the dated times, as far as the case states them properly."""
    fields = {name: document[name] for name in _HORIZON if name in document}
    try:
        case = Case.model_validate(fields | {"demand_mw": [0] * periods})
        times = [time for time in start_times(case) if time.year > MINYEAR]
    except (ValueError, OverflowError):
        return None, []
    return case.period_minutes if "period_minutes" in fields else None, times


def _position(times: list[datetime], wanted: datetime) -> int | None:
    for period, time in enumerate(times):
        is_by_clock = not (time.tzinfo and wanted.tzinfo)
        if time.replace(tzinfo=None) == wanted.replace(tzinfo=None) if is_by_clock else time == wanted:
            return period
    return None


def _shifted(place_of: Callable[[int], str], first: int) -> Callable[[int], str]:
    return lambda period: place_of(first + period)
