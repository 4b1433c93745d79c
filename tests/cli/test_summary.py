import json
import re
from pathlib import Path

import pytest

from forebay.cli.progress import progress_display
from forebay.cli.summary import print_summary
from forebay.result import Progress

from ..output.network_samples import chain, consuming, triangle
from ..output.owner_samples import owners, with_every_reserve
from ..output.samples import flexible


@pytest.fixture
def summary(capsys):
    """Its lines, each with single spaces and without styles."""

    def lines(case, result):
        print_summary(case, result)
        plain = re.sub(r"\x1b\[[0-9;]*m", "", capsys.readouterr().out)
        return [" ".join(line.split()) for line in plain.splitlines()]

    return lines


def test_it_shows_batteries_bids_and_constraints(summary):
    assert {
        "Period Demand Thermal Battery discharge Battery charge Bids served Price/MWh",
        "0 100.0 160.0 0.0 20.0 40.0 35.00",
        "cell CD 20.0 20.0 5.0 5.0",
        "cell █. 40.0 80.0 35.00",
        "co2 340 340 yes 15",
        "cell 1 2 0 of 2 9 2",
        "Constraint cell: missed by 2",
    } <= set(summary(*flexible()))


def test_long_lists_are_added_up_or_cut_to_the_most_pressing(summary):
    lines = summary(*flexible(copies=100))
    assert {"all 100 2,000.0 2,000.0 500.0 500.0", "Constraints missed: 100 of 101"} <= set(lines)
    assert any("20 most pressing of 101" in line for line in lines)
    assert len(lines) < 60


def test_a_narrow_terminal_cuts_no_number(summary, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "40")
    lines = summary(*flexible(power=1e3, money=1e9))
    first_period = [word for line in lines if line.startswith("0 ") for word in line.split()[1:]]
    assert first_period == ["100,000.0", "160,000.0", "0.0", "20,000.0", "40,000.0", "35,000,000.00"]
    assert sum(line.startswith("0 ") for line in lines) > 1


def test_a_miss_too_small_for_the_decimals_is_not_shown_as_zero(summary):
    case, result = flexible()
    assert "Demand not served: 0.004 MWh" in summary(
        case, result.model_copy(update={"shortfall_mw": [0.004, 0]})
    )


def test_a_microgrid_keeps_its_digits_in_solve_and_verify(forebay):
    unit = {"id": "diesel", "min_mw": 0, "max_mw": 0.07, "cost": {"linear": 0.0003}}
    case = {
        "demand_mw": [0.0425, 0.07005],
        "thermal_units": [unit],
        "penalties": {"shortfall_per_mwh": 0.002},
    }
    Path("micro.json").write_text(json.dumps(case))
    solved = forebay("solve", "micro.json", "-o", "r.json").stdout
    assert re.search(r"0 +0\.0425 +0\.0425 +0\.0000 +0\.0003000\n", solved)
    assert re.search(r"Demand not served: 0\.000(05|1) MWh", solved)
    # 0.1125 MWh at 0.0003, and 0.00005 MWh at 0.002.
    assert "total cost 0.000033850," in solved
    assert "total cost 0.000033850\n" in forebay("verify", "micro.json", "r.json").stdout


@pytest.mark.parametrize(
    ("cost", "shown"),
    [(3000, "3,000.00"), (0.00184432, "0.0018443"), (4.6e14, "460,000,000,000,000"), (0, "0.00")],
)
def test_progress_follows_the_size_of_the_cost(capsys, cost, shown):
    with progress_display() as show:
        show(Progress(phase="search", elapsed_s=1, best_cost=cost))
    assert capsys.readouterr().err == f"1 s  search  best {shown}\n"


def test_it_shows_the_price_spread_congestion_and_overloads(summary):
    assert {
        "Period Demand Thermal Shortfall Price/MWh Lowest price Highest price",
        "1 170.0 164.0 6.0 510.00 10.00 510.00",
        "[b]\\x1b 0–1 [b]\\x1b a to [b]\\x1b 124.0 100.0 500.00 12.0",
        "Prices spread most in period 1: from 10.00 at a to 510.00 at [b]\\x1b.",
        "Congestion rent: 9,600.00",
        "Lines overloaded: 12.0 MWh",
    } <= set(summary(*triangle("[b]\x1b")))


def test_only_the_most_congested_lines_are_listed(summary):
    lines = summary(*chain(buses=30, lines=29, units=2))
    assert [line.split()[0] for line in lines if re.match(r"l\d", line)] == [
        "l28",
        "l27",
        "l26",
        "l25",
        "l24",
    ]


def test_a_unit_that_takes_power_and_a_cyclic_battery(summary):
    assert {"export █▃ -100.00 1", "cell CD 20.00 20.00 700.00 700.00"} <= set(summary(*consuming()))


def test_it_speaks_to_an_owner(summary):
    assert {
        "Period PSH gen PSH pump Net sales Market price Water value",
        "0 0.0 50.0 -50.0 10.00 53.00",
        "(price) ▁▁▅█",
        "u1 PPGG 80.0 100.0 2",
        "lake 80.0 85.00 100.0 15.00 2 0.50 53.00 to 54.00",
        "Reserve sold 140.00",
        "optimal: the profit is proven to be within the requested gap",
        "profit 5,340.00, upper bound 5,345.00, gap 0.094%",
    } <= set(summary(*owners()))


def test_it_shows_reserves_and_the_uplift(summary):
    assert {
        "slow up 10.0 5.0 3.0 2.0 2.00 to 50.00",
        "cell battery -1.00 111.00",
        "At convex hull prices: make-whole payments 0.00, lost opportunity 111.00, uplift 118.00, "
        "dual value 5,300.00, dual gap 0.000080%",
    } <= set(summary(*with_every_reserve()))
