"""Exit codes, and errors told in a line each."""

import functools
import os
from collections.abc import Callable
from typing import NoReturn, ParamSpec

import typer

from ..errors import CaseError, SolveError
from ..service.child import StartError
from .terminal import say

FAILED = 1
BAD_INPUT = 2
INFEASIBLE = 3
NO_SOLUTION = 4
INTERRUPTED = 130
# By a result's status, or by the cause that ended a roll.
EXIT_CODES = {
    "optimal": 0,
    "feasible": 0,
    "infeasible": INFEASIBLE,
    "no_solution": NO_SOLUTION,
    "stopped": INTERRUPTED,
    "failed": FAILED,
}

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
            if len(error.faults) > 1:
                say(f"Error: the input has {len(error.faults)} faults", style="red", stderr=True)
                for fault in error.faults:
                    say(f"  {fault}", stderr=True)
            else:
                say(f"Error: {error}", style="red", stderr=True)
            raise typer.Exit(BAD_INPUT) from None
        except StartError as error:
            fail(str(error), BAD_INPUT)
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
