"""The arguments and flags that commands share: how to read a case, and how to solve it."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..case import Case
from .delivery import check_outputs
from .files import open_case

_solving = functools.partial(typer.Option, rich_help_panel="Solve options (they override the case's)")

ResultArgument = Annotated[Path, typer.Argument(metavar="RESULT", help="A result, as JSON.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
OutputsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the result (.json), a table (.csv), a workbook (.xlsx) or a report (.html). Repeatable.",
    ),
]
CaseOutputOption = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="PATH",
        help="Write the case as .json, .xlsx, a .zip of CSV files or, without a suffix, a folder of them.",
    ),
]
FormulationOption = Annotated[
    Literal["auto", "standard", "aggregated", "presolved"] | None,
    _solving(metavar="NAME", envvar="FOREBAY_FORMULATION", help="auto, standard, aggregated or presolved."),
]


@dataclass(frozen=True)
class ReadingFlags:
    """How to read a case. The flags go by the names of `load_case`'s arguments."""

    case_file: Annotated[
        Path,
        typer.Argument(
            metavar="CASE",
            help="A case in any supported format, a folder of CSV files, or - for standard input.",
        ),
    ]
    plants: Annotated[
        Path | None, typer.Option("--plants", metavar="FILE", help="Add the PSH plants in this JSON list.")
    ] = None
    prices: Annotated[
        Path | None,
        typer.Option("--prices", metavar="FILE", help="Trade at the prices in this file, over its periods."),
    ] = None
    price_column: Annotated[
        str | None, typer.Option("--price-column", metavar="NAME", help="Which of the file's prices to use.")
    ] = None
    day: Annotated[
        str | None,
        typer.Option(
            "--day", metavar="YYYY-MM-DD", help="This day of the prices, RTS-GMLC or a case with dates."
        ),
    ] = None
    days: Annotated[int | None, typer.Option("--days", metavar="N", help="This many days from --day.")] = None
    drop_unsupported: Annotated[
        bool,
        typer.Option("--drop-unsupported", help="Leave out, with a warning, what Forebay cannot represent."),
    ] = False
    no_network: Annotated[
        bool, typer.Option("--no-network", help="Put everything on one bus, without the case's lines.")
    ] = False

    @property
    def files(self) -> list[Path | None]:
        """The input files, which no output may overwrite."""
        return [self.case_file, self.plants, self.prices]

    def open(self, **more: Any) -> Case:
        how = {field.name: getattr(self, field.name) for field in fields(ReadingFlags)}
        return open_case(how.pop("case_file"), **how, **more)


@dataclass(frozen=True)
class CaseFlags(ReadingFlags):
    """How to read a case, and how to solve it."""

    formulation: FormulationOption = None
    solver: Annotated[
        Literal["highs", "gurobi"] | None,
        _solving(metavar="NAME", envvar="FOREBAY_SOLVER", help="highs or gurobi."),
    ] = None
    gap: Annotated[
        float | None, _solving(envvar="FOREBAY_GAP", help="Relative gap to prove: 0.001 is 0.1%.")
    ] = None
    time_limit: Annotated[
        float | None,
        _solving("--time-limit", metavar="SECONDS", envvar="FOREBAY_TIME_LIMIT", help="For the whole solve."),
    ] = None
    threads: Annotated[int | None, _solving(envvar="FOREBAY_THREADS", help="Cores to use.")] = None
    no_extra_stages: Annotated[
        bool,
        _solving(
            "--no-extra-stages", help="Hand the whole model straight to the solver, to compare formulations."
        ),
    ] = False
    pricing: Annotated[
        Literal["fixed_commitment", "convex_hull"] | None,
        _solving(metavar="RULE", envvar="FOREBAY_PRICING", help="fixed_commitment or convex_hull."),
    ] = None

    def open_for(self, outputs: list[Path] | None) -> Case:
        """The case, once it is known that its result can be written to these files."""
        check_outputs(outputs, inputs=self.files)
        options = {
            "formulation": self.formulation,
            "solver": self.solver,
            "gap": self.gap,
            "time_limit_s": self.time_limit,
            "threads": self.threads,
            "extra_stages": False if self.no_extra_stages else None,
            "pricing": self.pricing,
        }
        return self.open(options=options)


def with_case_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Typer has no groups of flags, so it is shown the fields of the first parameter's class instead."""
    group, *own = inspect.signature(command).parameters.values()
    shared = inspect.signature(group.annotation).parameters

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        case_flags = group.annotation(**{name: given.pop(name) for name in shared})
        command(case_flags, **given)

    case_file, *others = shared.values()
    shown = [each.replace(kind=each.KEYWORD_ONLY) for each in (case_file, *own, *others)]
    gathered.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    return gathered
