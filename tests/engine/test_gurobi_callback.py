import pytest

from forebay.case.examples.system import example_case
from forebay.engine.build import build_model
from forebay.engine.solvers import gurobi
from forebay.engine.solvers.interface import Request

pytest.importorskip("gurobipy")


@pytest.mark.parametrize("callback", ["on_solution", "should_stop"])
@pytest.mark.parametrize("kind", [ValueError, MemoryError, SystemExit])
def test_an_exception_in_a_callback_ends_the_solve_and_is_raised(callback, kind):
    calls = []

    def fail(argument):
        calls.append(argument)
        raise kind("from the callback")

    program = build_model(example_case(thermal=3, psh_units=1, periods=3)).program
    with pytest.raises(kind, match="from the callback"):
        gurobi.solve_mip(program, Request(gap=0, seconds=60, threads=1, **{callback: fail}))
    assert len(calls) == 1
