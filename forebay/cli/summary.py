"""A result, laid out for a terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from ..case import Case
from ..output.figures import ThermalFigures, count_starts, missed_mwh, system_totals, thermal_figures
from ..output.labels import STATUS_WORDS, clock_labels, horizon, money, percent, printable
from ..result import Result
from .terminal import console, say

_MOST_UNITS = 80
_MOST_PERIODS = 48
_MOST_WARNINGS = 20
_MODE_LETTERS = {"off": ".", "gen": "G", "pump": "P"}
_STATUS_STYLES = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "no_solution": "red"}


def print_summary(case: Case, result: Result) -> None:
    out = console()
    if result.has_schedule:
        # Piped output has no width to fit, so nothing in it is folded.
        out.width = out.width if out.is_terminal else 2000
        _print_periods(out, case, result)
        _print_thermal_units(out, case, result)
        _print_plants(out, case, result)
        _print_renewables(out, case, result)
    # The verdict comes last, where it stays on the screen.
    for warning in result.warnings[:_MOST_WARNINGS]:
        say(f"Warning: {warning}", style="yellow")
    if len(result.warnings) > _MOST_WARNINGS:
        say(f"{len(result.warnings) - _MOST_WARNINGS} more warnings are in the result: use --json or -o.")
    say(f"{case.name} ({horizon(case)})" if case.name else horizon(case), style="bold")
    say(f"{result.status}: {STATUS_WORDS[result.status]}", style=f"bold {_STATUS_STYLES[result.status]}")
    for reason in result.diagnosis:
        say(f"  {reason.message}")
    for name, mwh in missed_mwh(case, result).items():
        say(f"{name}: {mwh:,.1f} MWh", style="red")
    say(", ".join(_headline_figures(result)))


def _headline_figures(result: Result) -> Iterable[str]:
    if result.total_cost is not None:
        yield f"total cost {money(result.total_cost)}"
    if result.lower_bound is not None:
        yield f"lower bound {money(result.lower_bound)}"
    if result.gap is not None:
        yield f"gap {percent(result.gap)}"
    if "total" in result.stats.seconds:
        yield f"solve time {result.stats.seconds['total']:.1f} s"


def _print_periods(out: Console, case: Case, result: Result) -> None:
    if case.periods > _MOST_PERIODS:
        return
    totals = system_totals(case, result)
    flows = {
        "Thermal": totals.thermal_mw,
        "Renewable": totals.renewable_mw,
        "PSH gen": totals.gen_mw,
        "PSH pump": totals.pump_mw,
        "Shortfall": totals.shortfall_mw,
        "Surplus": totals.surplus_mw,
    }
    columns = {"Period": [str(period) for period in range(case.periods)]}
    if case.start or case.times:
        columns["Time"] = clock_labels(case)
    columns["Demand"] = [f"{mw:,.1f}" for mw in case.demand_mw]
    columns |= {name: [f"{mw:z,.1f}" for mw in flow] for name, flow in flows.items() if flow.max() > 1e-6}
    if result.prices:
        columns["Price/MWh"] = [money(price) for price in result.prices.energy_per_mwh]
    _print_table(out, "System, in MW", list(columns), zip(*columns.values(), strict=True), text_columns=0)


def _print_thermal_units(out: Console, case: Case, result: Result) -> None:
    units = thermal_figures(case, result)
    if not units:
        return
    largest = sorted(units, key=lambda unit: -unit.energy_mwh)[:_MOST_UNITS]
    shown = {unit.id for unit in largest}
    levels = "▁▂▃▄▅▆▇█" if out.encoding.startswith("utf") else "123456789"
    rows = [
        (unit.id, _output_strip(unit, levels), f"{unit.energy_mwh:z,.1f}", str(unit.starts))
        for unit in units
        if unit.id in shown
    ]
    title = f"Thermal units (. off, {levels[0]} to {levels[-1]} share of maximum output)"
    _print_table(out, title, ["Unit", "By period", "MWh", "Starts"], rows, text_columns=2)
    if len(units) > len(rows):
        say(f"These are the {len(rows)} largest producers of {len(units)}; --json and -o give them all.")
        out.line()


def _output_strip(unit: ThermalFigures, levels: str) -> str:
    return "".join(
        levels[min(int(share * len(levels)), len(levels) - 1)] if on else "."
        for on, share in zip(unit.on, unit.share_of_max, strict=True)
    )


def _print_plants(out: Console, case: Case, result: Result) -> None:
    for plant, schedule in zip(case.psh_plants, result.psh_plants, strict=True):
        rows = [
            (
                unit.id,
                "".join(_MODE_LETTERS[mode] for mode in run.mode),
                f"{sum(run.gen_mw) * case.period_hours:z,.1f}",
                f"{sum(run.pump_mw) * case.period_hours:z,.1f}",
                str(count_starts(unit.initial_mode, run.mode, idle="off")),
            )
            for unit, run in zip(plant.units, schedule.units, strict=True)
        ]
        title = (
            f"Plant {plant.id} (G generating, P pumping): {schedule.formulation}, "
            f"level {plant.reservoir.initial_mwh:,.1f} to {schedule.level_mwh[-1]:z,.1f} MWh"
        )
        _print_table(out, title, ["Unit", "By period", "Gen MWh", "Pump MWh", "Starts"], rows, text_columns=2)


def _print_renewables(out: Console, case: Case, result: Result) -> None:
    if not result.renewable_units:
        return
    totals = [(unit.id, sum(unit.mw), sum(unit.curtailed_mw)) for unit in result.renewable_units]
    if len(totals) > _MOST_UNITS:
        totals = [(f"all {len(totals)}", sum(row[1] for row in totals), sum(row[2] for row in totals))]
    rows = [(name, *(f"{mw * case.period_hours:z,.1f}" for mw in sums)) for name, *sums in totals]
    _print_table(out, "Renewable units", ["Unit", "MWh", "Curtailed MWh"], rows, text_columns=1)


def _print_table(
    out: Console, title: str, headers: list[str], rows: Iterable[Sequence[str]], *, text_columns: int
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        is_text = index < text_columns
        table.add_column(header, justify="left" if is_text else "right", overflow="fold", no_wrap=not is_text)
    for row in rows:
        table.add_row(*map(printable, row))
    say(title, style="bold")
    out.print(table)
    out.line()
