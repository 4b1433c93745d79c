"""A result as an Excel workbook: a summary, a sheet for each quantity, prices and settlement."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from .. import __version__
from ..case import Case
from ..result import Account, Result
from .figures import money
from .figures.days import calendar_of, figures_of
from .figures.money import misses
from .labels import horizon, period_starts, title
from .precision import precision_of
from .sheets import Formatted, Sheet, as_xlsx
from .tidy import MODE_FLAGS, Series, all_series

_PRICES = "Prices"
# By kind and variable: the words before the id in the column's header.
_PRICE_HEADERS = {
    ("system", "price_per_mwh"): "Energy",
    ("market", "price_per_mwh"): "Market",
    ("reserve", "price_per_mwh"): "Reserve",
    ("psh_plant", "water_value_per_mwh"): "Water value",
    ("constraint", "price"): "Constraint",
}
_SHEET_NAMES = {("bus", "price_per_mwh"): "Nodal prices", ("bus", "congestion_per_mwh"): "Congestion prices"}
# Excel has no earlier dates.
_FIRST_YEAR = 1900


def result_workbook(case: Case, result: Result) -> bytes:
    """The content of an .xlsx file. Without a schedule it has only the summary."""
    sheets = [_summary(case, result)]
    if result.has_schedule:
        sheets += (*_calendar(case, result), *_by_period(case, result), *_lists(case, result))
    return as_xlsx(sheets)


def _money_format(case: Case) -> str:
    return ("#,##0." + "0" * precision_of(case).money_decimals).rstrip(".")


def _summary(case: Case, result: Result) -> Sheet:
    money_format = _money_format(case)

    def block(figures: list[money.Figure]) -> list[list[Any]]:
        rows: list[list[Any]] = [
            [name, Formatted(value, f"0.{'0' * decimals}%" if decimals else money_format)]
            for name, value, decimals in figures
        ]
        return [[], *rows] if rows else []

    rows: list[list[Any]] = [
        *(["Case", name] for name in [case.name] if name),
        ["Horizon", horizon(case)],
        ["Status", f"{result.status}: {money.status_words(case, result)}"],
        *(["Pricing", rule] for rule in [money.pricing_rule(result)] if rule),
        *block(money.headline(case, result)),
        *map(list, misses(case, result, precision_of(case))),
        *block(money.parts(case, result)),
        *block(money.payments(case, result) + money.uplift(case, result)),
        [],
        *(["Reason", reason.message] for reason in result.diagnosis),
        *(["Warning", str(warning)] for warning in result.warnings),
        ["Units", "Prices are per MWh, in the case's own currency. Levels are at the end of each period."],
        ["Made by", f"Forebay {__version__}"],
    ]
    return Sheet("Summary", ["Summary", ""], rows)


def _calendar(case: Case, result: Result) -> Iterator[Sheet]:
    money_format = _money_format(case)
    for word, stretches in calendar_of(case, result).items():
        figures = figures_of(case, result, stretches)
        rows = [
            [stretch.name, Formatted(amount, money_format), *energies]
            for stretch, amount, *energies in zip(stretches, *figures.values(), strict=True)
        ]
        yield Sheet(f"By {word}", [word.capitalize(), *figures], rows)


def _by_period(case: Case, result: Result) -> Iterator[Sheet]:
    columns: dict[str, list[tuple[str, Any]]] = defaultdict(list)
    modes = {(plant.id, unit.id): unit.mode for plant in result.psh_plants for unit in plant.units}
    for series in all_series(case, result):
        if not series.values or series.is_over_horizon or series.kind == "binding_limit":
            continue
        if series.variable == MODE_FLAGS["gen"]:
            columns["PSH unit mode"].append((_place(series)[1], modes[series.plant, series.id]))
        elif series.variable != MODE_FLAGS["pump"]:
            sheet, header = _place(series)
            columns[sheet].append((header, series.values))
    when: list[tuple[str, Any]] = [("Period", range(case.periods))]
    if starts := period_starts(case):
        when.append(("Time", [_clock_time(moment) for moment in starts]))
    for name in sorted(columns, key=lambda name: (name != "System", name != _PRICES)):
        headers, values = zip(*when, *columns[name], strict=True)
        yield Sheet(name, headers, list(zip(*values, strict=True)), key_columns=len(when))


def _place(series: Series) -> tuple[str, str]:
    """The series' sheet and its column's header."""
    key, name = (series.kind, series.variable), series.id
    if series.kind == "psh_unit":
        name = f"{series.plant}/{series.id}"
    if key in _PRICE_HEADERS:
        return _PRICES, ": ".join(filter(None, (_PRICE_HEADERS[key], name)))
    if series.kind == "system":
        return "System", title(series.variable)
    if series.product and series.kind != "reserve":
        return title(f"{series.kind}_reserve_mw"), f"{series.product}: {name}"
    return _SHEET_NAMES.get(key) or title(f"{series.kind}_{series.variable}"), name


def _clock_time(moment: Any) -> Formatted | str:
    """The moment as the local clock shows it, since Excel knows no time zones."""
    if not isinstance(moment, datetime):
        return Formatted(moment, "hh:mm")
    if moment.year < _FIRST_YEAR:
        return moment.isoformat()
    return Formatted(moment.replace(tzinfo=None), "yyyy-mm-dd hh:mm")


def _lists(case: Case, result: Result) -> Iterator[Sheet]:
    """The sheets of what has no row for each period."""
    prices, money_format = result.prices, _money_format(case)
    if totals := [
        [run.id, *run.value, *run.missed, *(prices.constraints.get(run.id, []) if prices else [])]
        for constraint, run in zip(case.constraints, result.constraints, strict=True)
        if constraint.over == "horizon"
    ]:
        yield Sheet("Constraints over the horizon", ["Id", "Value", "Missed", "Price"], totals)
    if prices and prices.binding_limits:
        limits = [[value for _, value in limit] for limit in prices.binding_limits]
        yield Sheet("Binding limits", [title(name) for name, _ in prices.binding_limits[0]], limits)
    if result.settlement:
        sums = [name for name in Account.model_fields if name != "id"]
        accounts = [
            [account.id, kind, *(Formatted(getattr(account, name), money_format) for name in sums)]
            for kind, own in money.accounts_by_kind(case, result).items()
            for account in own
        ]
        yield Sheet("Settlement", ["Id", "Kind", *map(title, sums)], accounts)
