"""`forebay bench`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from forebay.bench.names import Contender, Split, Suite
from forebay.errors import CaseError

_which = partial(typer.Option, rich_help_panel="Which cases")
_how = partial(typer.Option, rich_help_panel="How they are run")


def bench(
    context: typer.Context,
    sources: Annotated[
        list[Path] | None,
        typer.Argument(exists=True, help="Case files or folders of them. Left out: generated fleets."),
    ] = None,
    suite: Annotated[
        Suite,
        typer.Option(
            help="Sets the defaults of the other options. cases: Forebay against the textbook model. "
            "paper, paper-full: the paper's two tables. scaling: 1 to 12 PSH units. "
            "build: validating, building and handing over 100 to 1,000 units. "
            "network: files with a network, against the usual method or PyPSA, and with three plants added. "
            "From first-schedule on: varied generated cases, or files, on 2 threads."
        ),
    ] = Suite.CASES,
    out: Annotated[
        Path,
        typer.Option("--out", "-o", file_okay=False, help="Folder for the results; a run resumes from it."),
    ] = Path("bench-results"),
    thermal: Annotated[
        list[int] | None,
        _which(
            min=1,
            help="A fleet size to generate, or to pick from the files. "
            "The identical suite multiplies a file's fleet to it.",
        ),
    ] = None,
    fleets: Annotated[
        int | None, _which(min=1, help="How many fleets of each size, or cases of a varied set.")
    ] = None,
    periods: Annotated[
        list[int] | None, _which(min=1, help="A horizon; a file's series are cut or repeated to it.")
    ] = None,
    plant: Annotated[
        list[str] | None,
        _which(
            help="The paper's plant to add, such as same4, mixed3 or same6-lossy; congested, for three "
            "plants at a network's congested buses; or none."
        ),
    ] = None,
    seed: Annotated[int, _which(help="Seed of the first generated fleet.")] = 0,
    split: Annotated[Split | None, _which(help="Which varied set. Left out: the measured one.")] = None,
    write_cases: Annotated[
        Path | None, _which(file_okay=False, help="Write the cases to this folder as JSON, and run nothing.")
    ] = None,
    contender: Annotated[
        list[Contender] | None,
        _how("--contender", "-c", help="Who runs. usual is Forebay without its stages."),
    ] = None,
    gap: Annotated[float | None, _how(min=0, max=1, help="Relative gap.")] = None,
    time_limit: Annotated[float | None, _how(min=0.001, help="Seconds for each run.")] = None,
    threads: Annotated[
        int, _how(min=1, help="For every contender. The network suite and the varied ones take 2.")
    ] = 1,
    redo: Annotated[
        list[Contender] | None, _how(help="Measure this contender again instead of resuming.")
    ] = None,
    release_python: Annotated[
        Path | None,
        _how(
            exists=True,
            dir_okay=False,
            help="The Python of another installed Forebay, which runs as the contender release.",
        ),
    ] = None,
    jobs: Annotated[
        int, _how(min=1, help="How many runs side by side, on one thread each unless --threads is given.")
    ] = 1,
    watch_schedules: Annotated[
        bool,
        _how(
            "--watch-schedules",
            help="Time the first schedule as verified, not as progress reports it. "
            "That takes up to a fifth of a core. "
            "The first-schedule suite always does.",
        ),
    ] = False,
) -> None:
    """Time Forebay, its formulations and its rivals, all on HiGHS, and write JSON, a table and a plot.

    Repeat --thermal, --periods, --plant or --contender for several. Exits with 1 if a run crashes, a
    schedule is invalid or two answers contradict each other.
    """
    # Imported here so that the other commands start without matplotlib.
    from forebay.bench import instances
    from forebay.bench.report import plots, scores, tables
    from forebay.bench.runner import run_plan
    from forebay.bench.suites import Choices, plan

    threads_source = context.get_parameter_source("threads")
    choices = Choices(
        sources=sources or (),
        contenders=contender or (),
        thermal=thermal or (),
        periods=periods or (),
        plants=plant or (),
        fleets=fleets,
        seed=seed,
        gap=gap,
        time_limit_s=time_limit,
        threads=threads if threads_source and threads_source.name != "DEFAULT" else None,
        split=split,
        jobs=jobs,
        release_python=release_python,
        watches_schedules=watch_schedules,
    )
    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    name = f"{suite}-{split}" if split == Split.TUNE else str(suite)
    report, plot = out / f"{name}.md", out / f"{name}.png"
    try:
        planned = plan(suite, choices)
        if write_cases:
            written = instances.write_cases((instance for instance, _ in planned.runs), write_cases)
            typer.echo(f"Wrote {len(written)} cases to {write_cases}", err=True)
            return
        with Progress(*columns, console=Console(stderr=True), refresh_per_second=1, transient=True) as bar:
            task = bar.add_task("", total=len(planned.runs))
            records = run_plan(
                planned,
                out / "results.json",
                redo=redo or (),
                on_next=lambda done, label: bar.update(task, completed=done, description=label),
            )
        summary = tables.summary(suite, records, planned.split)
        report.write_text(f"{summary}\n{tables.every_run(records)}", encoding="utf-8")
        plots.draw(suite, records.runs, plot)
    except (CaseError, OSError) as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(2) from None
    typer.echo(summary)
    typer.echo(f"Every run, the table and the plot are in {out}", err=True)
    if scores.problems(records.runs):
        raise typer.Exit(1)
