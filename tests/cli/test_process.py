"""What only a real process shows: imports, file descriptors, signals and a terminal."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from forebay import Result, load_case, verify

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and the C library")

NOISY_SOLVE = """
import ctypes
from forebay import cli
from forebay import engine

def noisy(*arguments, solve=engine.solve, **more):
    print("from Python")
    ctypes.CDLL(None).printf(b"from C")
    return solve(*arguments, **more)

engine.solve = noisy
cli.main()
"""


def test_help_loads_no_solver_plots_or_service():
    command = [sys.executable, "-X", "importtime", "-m", "forebay", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "solve" in run.stdout
    assert "typer" in imported
    assert not imported & {"linopy", "highspy", "matplotlib", "openpyxl", "fastapi", "redis"}


@posix_only
@pytest.mark.usefixtures("forebay")
def test_json_stays_clean_when_a_c_library_prints():
    command = [sys.executable, "-c", NOISY_SOLVE, "solve", "case.json", "--json"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(run.stdout)["status"] == "optimal"
    assert "from Python" in run.stderr
    assert "from C" in run.stderr


@posix_only
def test_ctrl_c_keeps_the_best_schedule_shown_in_a_terminal(forebay):
    forebay("example", "--thermal", "20", "--psh-units", "6", "--periods", "48", "-o", "hard.json")
    flags = [
        "--gap",
        "0",
        "--time-limit",
        "120",
        "--threads",
        "1",
        "--formulation",
        "standard",
        "-o",
        "r.json",
    ]
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "forebay", "solve", "hard.json", *flags],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"best " not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            with suppress(OSError):  # Linux ends a terminal's output with an error.
                while os.read(screen, 4096):
                    pass
            process.wait(timeout=60)
        finally:
            process.kill()
            os.close(screen)
    result = Result.model_validate_json(Path("r.json").read_bytes())
    assert (process.returncode, result.status) == (0, "feasible")
    assert result.stats.seconds["total"] < 120
    assert verify(load_case(Path("hard.json")), result).valid
