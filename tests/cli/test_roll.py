import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from forebay import Result

from ..engine.parts import battery
from ..formats.price_files import periods, smard_german
from ..rolling.test_resuming import without_times

PRICES = ("--prices", "prices.csv", "--price-column", "Deutschland")


@pytest.fixture
def forebay(forebay):
    Path("prices.csv").write_bytes(smard_german(periods("2024-03-30", 4)))
    Path("cell.json").write_text(json.dumps({"batteries": [battery(charge_efficiency=1)]}))
    return forebay


def read(name):
    return Result.model_validate_json(Path(name).read_bytes())


def test_profit_is_told_by_day_and_by_month(forebay):
    outputs = ("-o", "r.json", "-o", "r.xlsx", "-o", "r.html")
    run = forebay("roll", "cell.json", *PRICES, "--look-ahead", "0", *outputs)
    assert run.exit_code == 0
    assert "window 4 of 4  2024-04-02 00:00  profit" in run.stderr
    assert "no gap is claimed for the whole" in run.stdout
    assert forebay("verify", "cell.json", "r.json", *PRICES).exit_code == 0
    assert not list(Path().glob("*.checkpoint"))
    # The price rises by 1 an hour. Each day, 100 MWh are bought in its first two hours and sold in its last.
    days = {"2024-03-30": 2200, "2024-03-31": 2100, "2024-04-01": 2200, "2024-04-02": 2200}
    months = {"2024-03": 4300, "2024-04": 4400}
    workbook, report = openpyxl.load_workbook("r.xlsx"), Path("r.html").read_text()
    printed = [line.split()[:2] for line in run.stdout.splitlines()]
    for word, expected in (("day", days), ("month", months)):
        header, *rows = (row[:2] for row in workbook[f"By {word}"].values)
        assert (header[1], dict(rows)) == ("Profit", pytest.approx(expected))
        table = report.rpartition(f"Profit by {word}")[2].partition("</table>")[0]
        for name, profit in expected.items():
            assert [name, f"{profit:,.2f}"] in printed
            assert f"{profit:,.2f}" in table.partition(name)[2].partition("</tr>")[0]


def test_a_failing_window_exits_with_3_and_the_days_before_are_written(forebay, changed_case):
    case = changed_case(demand_mw=[50] * 50 + [900] * 22, psh_plants=[])
    run = forebay("roll", case, "--look-ahead", "0", "-o", "r.json", "-o", "r.html")
    assert run.exit_code == 3
    assert "Error: The window of periods 48 to 71 has no schedule." in run.stderr
    assert read("r.json").period_cost == [500] * 48
    assert "Cost by day" in run.stdout
    assert "periods 48 to 71 has no schedule" in Path("r.html").read_text()


def test_a_named_checkpoint_is_kept_and_serves_only_the_same_command(forebay):
    command = ("roll", "cell.json", *PRICES, "--checkpoint", "mine", "--json")
    first, again = forebay(*command), forebay(*command)
    assert "Resuming after 3 of 3 windows" in again.stderr
    assert again.stdout == first.stdout
    other = forebay(*command, "--day", "2024-03-31")
    assert "mine is of another case or other settings" in other.stderr
    assert len(json.loads(other.stdout)["period_cost"]) == 23


@pytest.mark.parametrize("checkpoint", ["cell.json", "prices.csv", "case.json", "r.json", "nowhere/r"])
def test_no_file_is_lost_to_the_checkpoint(forebay, checkpoint):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert forebay("roll", "cell.json", *PRICES, "-o", "r.json", "--checkpoint", checkpoint).exit_code == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_solve_points_to_roll_before_it_begins_on_a_year(forebay):
    Path("prices.csv").write_bytes(smard_german(periods("2024-01-01", 366)))
    run = forebay("solve", "cell.json", *PRICES, "--time-limit", "0.01")
    first_line = run.stderr.partition("\n")[0]
    assert "8,784 periods (366 days)" in first_line
    assert "`forebay roll`" in first_line


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGKILL", -9), ("SIGTERM", 130)])
def test_the_same_command_resumes_after_a_kill(forebay, name, code):
    forebay("example", "--owner", "--periods", "120", "-o", "plant.json")
    command = ["roll", "plant.json", "--step", "8", "--look-ahead", "8", "--threads", "1", "-o"]
    with subprocess.Popen(
        [sys.executable, "-m", "forebay", *command, "r.json"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            next(line for line in process.stderr if "window 2 of 14" in line)
            process.send_signal(getattr(signal, name))
            process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == code
    assert Path("r.json").exists() == (name == "SIGTERM")
    again = forebay(*command, "r.json")
    assert (again.exit_code, "Resuming after" in again.stderr, "window 2 of" in again.stderr) == (
        0,
        True,
        False,
    )
    assert forebay(*command, "unbroken.json").exit_code == 0
    assert without_times(read("r.json")) == without_times(read("unbroken.json"))
