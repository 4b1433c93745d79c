"""The summary's table for each kind of resource."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..case import Case
from ..output.figures.members import count_starts, kinds_in, member_table, served_shares, thermal_figures
from ..output.figures.owner import is_owners, prices_faced
from ..output.precision import Precision
from ..output.tables import Table
from ..result import Result
from .terminal import console, print_table, say

_MOST_MEMBERS = 80
_LONGEST_STRIP = 400
_MODE_LETTERS = {"off": ".", "gen": "G", "pump": "P"}


def print_resources(case: Case, result: Result, precision: Precision) -> None:
    for kind in kinds_in(case):
        if kind.field == "markets":
            continue  # They come with the money.
        if kind.field in _OWN_LAYOUTS:
            _OWN_LAYOUTS[kind.field](case, result, precision)
            continue
        table = member_table(case, result, kind, precision)
        if len(table.rows) > _MOST_MEMBERS:
            print_table(replace(table, rows=[table.total]))
        elif kind.field in _STRIPS:
            key, strips = _STRIPS[kind.field](case, result, precision)
            headers = [table.headers[0], "By period", *table.headers[1:]]
            rows = [(id, strip, *cells) for (id, *cells), strip in zip(table.rows, strips, strict=True)]
            _print_strips(case, Table(f"{table.title} ({key})", headers, rows), table.title)
        else:
            print_table(table)


def _print_strips(case: Case, table: Table, plain_title: str) -> None:
    """Print a table whose second column has a character for each period, or without it if too long."""
    if case.periods <= _LONGEST_STRIP:
        print_table(table, text_columns=2)
        return
    headers, *rows = ([id, *cells] for id, _, *cells in (table.headers, *table.rows) if any(cells))
    print_table(Table(plain_title, headers, rows, note=table.note))


def _print_thermal_units(case: Case, result: Result, precision: Precision) -> None:
    units, levels = thermal_figures(case, result), _levels()
    shown = {unit.id for unit in sorted(units, key=lambda unit: -abs(unit.energy_mwh))[:_MOST_MEMBERS]}
    rows = [
        (
            unit.id,
            _strip(unit.on, unit.share_of_max, levels),
            precision.power(unit.energy_mwh),
            str(unit.starts),
        )
        for unit in units
        if unit.id in shown
    ]
    title = f"Thermal units (. off, {levels[0]} to {levels[-1]} share of maximum output)"
    note = f"These are the {len(rows)} largest producers of {len(units)}; --json and -o give them all."
    table = Table(title, ["Unit", "By period", "MWh", "Starts"], rows, note=note * (len(rows) < len(units)))
    _print_strips(case, table, "Thermal units")


def _print_plants(case: Case, result: Result, precision: Precision) -> None:
    for plant, schedule in zip(case.psh_plants, result.psh_plants, strict=True):
        rows = [
            (
                unit.id,
                "".join(_MODE_LETTERS[mode] for mode in run.mode),
                precision.power(sum(run.gen_mw) * case.period_hours),
                precision.power(sum(run.pump_mw) * case.period_hours),
                str(count_starts(unit.initial_mode, run.mode, idle="off")),
            )
            for unit, run in zip(plant.units, schedule.units, strict=True)
        ]
        if rows and is_owners(case) and (prices := prices_faced(case, result, plant.bus)) is not None:
            shares = (prices - prices.min()) / (np.ptp(prices) or 1)
            rows.insert(0, ("(price)", _strip([True] * case.periods, shares, _levels()), "", "", ""))
        first, last = map(precision.power, (plant.reservoir.initial_mwh, schedule.level_mwh[-1]))
        state = f"{schedule.formulation}, level {first} to {last} MWh"
        title = f"Plant {plant.id} (G generating, P pumping): {state}"
        headers = ["Unit", "By period", "Gen MWh", "Pump MWh", "Starts"]
        if rows:
            _print_strips(case, Table(title, headers, rows), f"Plant {plant.id}: {state}")
        else:
            say(f"Reservoir {plant.id}: level {first} to {last} MWh", style="bold")
            say()


def _battery_strips(case: Case, result: Result, precision: Precision) -> tuple[str, list[str]]:
    noise_mw = precision.negligible_mw
    return "C charging, D discharging", [
        "".join(
            "C" if taken > noise_mw else "D" if given > noise_mw else "."
            for taken, given in zip(battery.charge_mw, battery.discharge_mw, strict=True)
        )
        for battery in result.batteries
    ]


def _bid_strips(case: Case, result: Result, precision: Precision) -> tuple[str, list[str]]:
    levels = _levels()
    return f". not served, {levels[0]} to {levels[-1]} share served", [
        _strip((mw > precision.negligible_mw for mw in bid.mw), shares, levels)
        for bid, shares in zip(result.demand_bids, served_shares(case, result), strict=True)
    ]


def _levels() -> str:
    return "▁▂▃▄▅▆▇█" if console().encoding.startswith("utf") else "123456789"


def _strip(active: Iterable[bool], shares: Iterable[float], levels: str) -> str:
    return "".join(
        levels[min(int(share * len(levels)), len(levels) - 1)] if is_active and not math.isnan(share) else "."
        for is_active, share in zip(active, shares, strict=True)
    )


# A kind in neither list gets the plain table of its members.
_OWN_LAYOUTS = {"thermal_units": _print_thermal_units, "psh_plants": _print_plants}
_STRIPS = {"batteries": _battery_strips, "demand_bids": _bid_strips}
