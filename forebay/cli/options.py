"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

_SOLVE = "Solve options (they override the case's)"

CaseArgument = Annotated[
    Path,
    typer.Argument(
        metavar="CASE", help="A case in any supported format, a folder of CSV files, or - for standard input."
    ),
]
ResultArgument = Annotated[Path, typer.Argument(metavar="RESULT", help="A result, as JSON.")]
PlantsOption = Annotated[
    Path | None, typer.Option("--plants", metavar="FILE", help="Add the PSH plants in this JSON list.")
]
PricesOption = Annotated[
    Path | None,
    typer.Option("--prices", metavar="FILE", help="Trade at the prices in this file, over its periods."),
]
PriceColumnOption = Annotated[
    str | None, typer.Option("--price-column", metavar="NAME", help="Which of the file's prices to use.")
]
DayOption = Annotated[
    str | None,
    typer.Option(
        "--day", metavar="YYYY-MM-DD", help="This day of the prices, RTS-GMLC or a case with dates."
    ),
]
DaysOption = Annotated[int | None, typer.Option("--days", metavar="N", help="This many days from --day.")]
DropUnsupportedOption = Annotated[
    bool,
    typer.Option("--drop-unsupported", help="Leave out, with a warning, what Forebay cannot represent."),
]
NoNetworkOption = Annotated[
    bool, typer.Option("--no-network", help="Put everything on one bus, without the case's lines.")
]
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
    typer.Option(
        metavar="NAME",
        envvar="FOREBAY_FORMULATION",
        rich_help_panel=_SOLVE,
        help="auto, standard, aggregated or presolved.",
    ),
]
SolverOption = Annotated[
    Literal["highs", "gurobi"] | None,
    typer.Option(metavar="NAME", envvar="FOREBAY_SOLVER", rich_help_panel=_SOLVE, help="highs or gurobi."),
]
GapOption = Annotated[
    float | None,
    typer.Option(envvar="FOREBAY_GAP", rich_help_panel=_SOLVE, help="Relative gap to prove: 0.001 is 0.1%."),
]
TimeLimitOption = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="SECONDS",
        envvar="FOREBAY_TIME_LIMIT",
        rich_help_panel=_SOLVE,
        help="For the whole solve.",
    ),
]
ThreadsOption = Annotated[
    int | None, typer.Option(envvar="FOREBAY_THREADS", rich_help_panel=_SOLVE, help="Cores to use.")
]
NoExtraStagesOption = Annotated[
    bool,
    typer.Option(
        "--no-extra-stages",
        rich_help_panel=_SOLVE,
        help="Hand the whole model straight to the solver, to compare formulations.",
    ),
]
PricingOption = Annotated[
    Literal["fixed_commitment", "convex_hull"] | None,
    typer.Option(
        metavar="RULE",
        envvar="FOREBAY_PRICING",
        rich_help_panel=_SOLVE,
        help="fixed_commitment or convex_hull.",
    ),
]
