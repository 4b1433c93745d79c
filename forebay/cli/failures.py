"""Exit codes, and errors told in a line each."""

import functools
import os
from collections.abc import Callable
from typing import NoReturn, ParamSpec

import typer

from ..errors import CaseError, SolveError
from .terminal import say

FAILED = 1
BAD_INPUT = 2
INFEASIBLE = 3
NO_SOLUTION = 4
INTERRUPTED = 130

Arguments = ParamSpec("Arguments")


def fail(message: str, code: int = FAILED) -> NoReturn:
    first, *rest = message.split("\n")
    say(f"Error: {first}", style="red", stderr=True)
    for line in rest:
        say(line, stderr=True)
    raise typer.Exit(code)


def without_traceback(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    @functools.wraps(command)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        try:
            command(*args, **kwargs)
        except (typer.Exit, typer.Abort, typer.TyperException, BrokenPipeError):
            raise  # Typer ends these quietly itself.
        except CaseError as error:
            _list_faults(error)
        except KeyboardInterrupt:
            fail("interrupted", INTERRUPTED)
        except MemoryError:
            fail("out of memory")
        except (SolveError, OSError) as error:
            fail(str(error))
        except Exception as error:
            if os.environ.get("FOREBAY_DEBUG"):
                raise
            fail(f"unexpected {type(error).__name__}: {error}\nSet FOREBAY_DEBUG=1 to see where it arose.")

    return guarded


def _list_faults(error: CaseError) -> NoReturn:
    if len(error.faults) == 1:
        say(f"Error: {error.faults[0]}", style="red", stderr=True)
    else:
        say(f"Error: the input has {len(error.faults)} faults", style="red", stderr=True)
        for fault in error.faults:
            say(f"  {fault}", stderr=True)
    raise typer.Exit(BAD_INPUT)
