"""The commands that make a case or a model: `example`, `convert`, `carry` and `export`."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from forebay.case import Case, case_document
from forebay.case.derived.window import start_times
from forebay.case.warnings import case_warnings
from forebay.output.files import json_text

from .. import flags
from ..failures import BAD_INPUT, fail
from ..files import check_writable, naming, open_result, refuse_output, replacing, save
from ..flags import ReadingFlags, with_case_flags
from ..process import library_output_to_stderr
from ..terminal import say, warn


def example(
    context: typer.Context,
    thermal: Annotated[int, typer.Option(min=0, max=100_000, help="Thermal units.")] = 8,
    psh_units: Annotated[int, typer.Option(min=0, max=10_000, help="Units in the PSH plant.")] = 3,
    periods: Annotated[int, typer.Option(min=1, max=100_000, help="Hours in the horizon.")] = 24,
    seed: Annotated[int, typer.Option(help="The same seed gives the same case.")] = 0,
    buses: Annotated[int, typer.Option(min=1, help="With more than one, a congested N-1 network.")] = 1,
    owner: Annotated[
        bool, typer.Option("--owner", help="A plant that trades at given prices, without demand.")
    ] = False,
    output: flags.CaseOutputOption = None,
) -> None:
    """Print a generated case, or write it as a filled-in spreadsheet template."""
    from forebay.case.examples.owner import owner_case
    from forebay.case.examples.system import example_case

    _check_case_output(output)
    # A template that was filled in by hand exists nowhere else.
    if output and output.suffix.lower() != ".json" and output.is_file():
        fail(f"{output} already exists; remove it or choose another name", BAD_INPUT)
    for name in ("thermal", "psh_units", "seed", "buses") if owner else ():
        if (source := context.get_parameter_source(name)) and source.name != "DEFAULT":
            fail(f"--{name.replace('_', '-')} cannot be combined with --owner", BAD_INPUT)
    _put_case(
        owner_case(periods) if owner else example_case(thermal, psh_units, periods, seed, buses), output
    )


@with_case_flags
def convert(
    reading: ReadingFlags,
    demand: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Commit a MATPOWER file's units for the demand_mw in this CSV file."
        ),
    ] = None,
    output: flags.CaseOutputOption = None,
) -> None:
    """Check a case in any supported format and print it as Forebay JSON, or write it as tables."""
    _check_case_output(output, inputs=[*reading.files, demand])
    case = reading.open(demand=demand)
    warn(case_warnings(case))
    _put_case(case, output)


@with_case_flags
def carry(
    reading: ReadingFlags,
    result_file: flags.ResultArgument,
    next_file: Annotated[Path, typer.Argument(metavar="NEXT_CASE", help="The case that follows.")],
    periods: Annotated[
        int | None, typer.Option(min=1, help="Periods of the result to keep; by default all.")
    ] = None,
    output: flags.CaseOutputOption = None,
) -> None:
    """Print NEXT_CASE, starting from the state in which RESULT leaves the units and reservoirs."""
    from forebay.carry import carry_over

    _check_case_output(output, inputs=[*reading.files, result_file, next_file])
    with naming(reading.case_file):
        case = reading.open()
    next_day = reading.day and _day_after(case, periods or case.periods)
    with naming(next_file):
        next_case = replace(reading, case_file=next_file, day=next_day).open()
    carried = carry_over(case, open_result(result_file), next_case, periods=periods)
    warn(case_warnings(carried))
    _put_case(carried, output)


@with_case_flags
def export(
    reading: ReadingFlags,
    model_file: Annotated[Path, typer.Argument(metavar="MODEL", help="The .mps or .lp file to write.")],
    formulation: flags.FormulationOption = None,
) -> None:
    """Write the optimisation model, with its true costs, for another solver."""
    check_writable(model_file, (".mps", ".lp"), inputs=reading.files)
    case = reading.open(options={"formulation": formulation})
    warn(case_warnings(case))
    with library_output_to_stderr(), replacing(model_file) as partial:
        from forebay.engine.export import write_model

        write_model(case, partial)
    say(f"Wrote {model_file}", stderr=True)


def _day_after(case: Case, periods: int) -> str:
    """The day that begins when so many periods are over."""
    starts = start_times(case)
    if periods >= case.periods:
        return str(starts[-1].date() + timedelta(days=1))
    if starts[periods].date() == starts[periods - 1].date():
        fail(f"with --day, the periods kept must end at midnight, not at {starts[periods]:%H:%M}", BAD_INPUT)
    return str(starts[periods].date())


def _is_folder(path: Path) -> bool:
    return not path.suffix or path.is_dir()


def _check_case_output(path: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    if path is None:
        return
    if not _is_folder(path):
        check_writable(path, (".json", ".xlsx", ".zip"), inputs)
    elif path.is_file():
        fail(f"cannot write a folder of CSV files at {path}: it is a file", BAD_INPUT)
    elif not path.parent.is_dir():
        refuse_output(path, f"there is no folder {path.parent}")
    elif any(path.glob("*.[cC][sS][vV]")):
        # Tables left from another case would be read as part of this one.
        refuse_output(path, "it already holds CSV files")


def _case_json(case: Case) -> bytes:
    document = case_document(case)
    has_prices = any(isinstance(market.price_per_mwh, list) for market in case.markets)
    if has_prices and not any(case.demand_mw) and case.network is None:
        del document["demand_mw"]  # The prices set the horizon.
    return json_text(document).encode()


def _put_case(case: Case, path: Path | None) -> None:
    if path is None:
        typer.echo(_case_json(case), nl=False)
        return
    from forebay.formats.tables.write import as_csv_files, as_workbook, as_zip

    if _is_folder(path):
        path.mkdir(exist_ok=True)
        for name, content in as_csv_files(case).items():
            save(path / name, content)
    else:
        writers = {".xlsx": as_workbook, ".zip": as_zip, ".json": _case_json}
        save(path, writers[path.suffix.lower()](case))
    say(f"Wrote {path}", stderr=True)
