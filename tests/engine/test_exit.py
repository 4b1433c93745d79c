"""However a solve is left, the process ends as Python would have ended it."""

import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PRELUDE = """
import os, signal, sys, threading, time
import highspy
from forebay import solve
from forebay.case.examples.system import example_case

case = example_case(thermal=20, psh_units=4, periods=24)
case.options.gap, case.options.threads, case.options.extra_stages = 0, 1, False
case.options.time_limit_s = 60
in_solver = threading.Event()
# A test run in a shell's background inherits a Ctrl-C that is ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)

def run(highs, run=highspy.Highs.run):
    highs.cbMipInterrupt.subscribe(lambda event: in_solver.set())
    return run(highs)

highspy.Highs.run = run

def once_in_solver(act):
    return lambda *_: in_solver.is_set() and act()

class SlowShutdown:
    '''Gives a solver the time to come back into Python.'''
    def __del__(self, sleep=time.sleep):
        sleep(1.5)

sys.modules["slow_shutdown"] = SlowShutdown()
"""

DEAF_SOLVER = """
from forebay.engine.solvers import highs

def solve_mip(program, request):
    '''Never asks whether to stop, and returns to Python every so often.'''
    while True:
        solver = highs.load(program, threads=1, time_limit=0.4)
        in_solver.set()
        super(highspy.Highs, solver).run()

highs.solve_mip = solve_mip
"""


def ending(script):
    run = subprocess.run(
        [sys.executable, "-c", PRELUDE + script], capture_output=True, text=True, timeout=120
    )
    assert "terminate called" not in run.stderr
    assert "ModuleNotFoundError" not in run.stderr
    return run.returncode, run.stdout


@pytest.mark.parametrize(
    ("callback", "act", "code"),
    [
        ("on_progress", "1 / 0", 1),
        ("on_schedule", "sys.exit(7)", 7),
        ("should_stop", "os.kill(os.getpid(), signal.SIGINT)", -signal.SIGINT),
    ],
)
def test_an_exception_from_a_callback_keeps_its_exit_code(callback, act, code):
    assert ending(f"solve(case, {callback}=once_in_solver(lambda: {act}))")[0] == code


def test_a_program_may_end_while_its_daemon_thread_solves():
    script = "threading.Thread(target=solve, args=[case], daemon=True).start(); in_solver.wait(); sys.exit(7)"
    assert ending(script)[0] == 7


def test_a_solver_left_behind_costs_neither_the_exit_code_nor_exit_handlers():
    script = """
import atexit
atexit.register(print, "handled")
print(solve(case, should_stop=in_solver.is_set).status)
sys.exit(7)
"""
    assert ending(DEAF_SOLVER + script) == (7, "no_solution\nhandled\n")
