"""The commands, put together. Each imports the solver, plots or service only when it runs."""

from collections.abc import Callable
from typing import Annotated

import typer

from .. import __version__
from .commands.bench import bench
from .commands.cases import carry, convert, example, export
from .commands.schedules import roll, solve, verify
from .commands.service import serve, submit, worker
from .failures import without_traceback
from .process import exit_past_running_solver, little_garbage_collection, tolerate_any_text


def build_app() -> typer.Typer:
    app = typer.Typer(
        name="forebay",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_forebay)
    panels: dict[str, tuple[Callable[..., None], ...]] = {
        "Schedules": (solve, roll, verify, carry),
        "Cases": (example, convert, export),
        "Service": (serve, worker, submit),
        "Speed": (bench,),
    }
    for panel, commands in panels.items():
        for command in commands:
            app.command(rich_help_panel=panel)(without_traceback(command))
    return app


def main() -> None:
    tolerate_any_text()
    with exit_past_running_solver(), little_garbage_collection():
        build_app()(prog_name="forebay")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"forebay {__version__}")
        raise typer.Exit


def _forebay(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Day-ahead unit commitment with pumped storage hydro: verified schedules, proven gaps."""
