import csv
import io
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from forebay import Result
from forebay.output.tidy import result_csv

from .samples import flexible, scheduled


def rows_of(case, result):
    return list(csv.DictReader(io.StringIO(result_csv(case, result), newline="")))


def test_each_number_has_one_row():
    rows = rows_of(*scheduled())
    series = {}
    for row in rows:
        series.setdefault((row["kind"], row["variable"]), []).append(float(row["value"]))
    assert list(rows[0]) == ["period", "kind", "plant", "id", "product", "variable", "value"]
    assert [row["period"] for row in rows] == ["0", "1"] * len(series)
    assert series == {
        ("system", "demand_mw"): [200, 481],
        ("system", "price_per_mwh"): [20, 20],
        ("thermal", "on"): [1, 1],
        ("thermal", "mw"): [300, 400],
        ("thermal", "reserve_mw"): [7, 7],
        ("reserve", "requirement_mw"): [7, 7],
        ("reserve", "price_per_mwh"): [0, 0],
        ("psh_plant", "level_mwh"): [490, 400],
        ("psh_plant", "gen_mw"): [0, 81],
        ("psh_plant", "pump_mw"): [100, 0],
        ("psh_plant", "water_value_per_mwh"): [18, 18],
        ("psh_unit", "generating"): [0, 1],
        ("psh_unit", "pumping"): [1, 0],
        ("psh_unit", "gen_mw"): [0, 81],
        ("psh_unit", "pump_mw"): [100, 0],
    }


@pytest.mark.parametrize(
    ("start", "second"),
    [
        ("2026-03-29T01:00:00+01:00", "2026-03-29T02:00:00+01:00"),
        (datetime(2026, 3, 29, 1, tzinfo=ZoneInfo("Europe/Berlin")), "2026-03-29T03:00:00+02:00"),
    ],
)
def test_times_are_true_instants_across_a_clock_change(start, second):
    rows = rows_of(*scheduled(start=start))
    assert [row["time"] for row in rows[:2]] == ["2026-03-29T01:00:00+01:00", second]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@x", " =1", "\t1", "\r=1", "007"])
def test_ids_that_a_spreadsheet_would_change_stay_text(name):
    cells = {row[column] for row in rows_of(*scheduled(name)) for column in ("plant", "id", "product")}
    assert cells == {"", f"'{name}"}


@pytest.mark.parametrize("name", ["215_CT_5", "12", 'a,"b"\nc', "'s-Hertogenbosch"])
def test_other_ids_are_unchanged(name):
    assert {row["id"] for row in rows_of(*scheduled(name))} == {"", name}


def test_without_a_schedule_there_is_only_the_header():
    assert len(result_csv(scheduled()[0], Result(status="infeasible")).splitlines()) == 1


def test_batteries_bids_and_constraints_have_rows_and_the_horizon_has_no_period():
    case, result = flexible()
    series = {}
    for row in rows_of(case.model_copy(update={"start": datetime(2026, 4, 1, tzinfo=UTC)}), result):
        assert bool(row["time"]) == bool(row["period"])
        if row["kind"] not in ("system", "thermal"):
            key = row["kind"], row["id"], row["product"], row["variable"]
            series.setdefault(key, {})[row["period"]] = float(row["value"])
    assert series == {
        ("reserve", "spin", "spin", "requirement_mw"): {"0": 3, "1": 3},
        ("battery", "cell", "", "charge_mw"): {"0": 20, "1": 0},
        ("battery", "cell", "", "discharge_mw"): {"0": 0, "1": 20},
        ("battery", "cell", "", "level_mwh"): {"0": 25, "1": 5},
        ("battery", "cell", "spin", "reserve_mw"): {"0": 3, "1": 3},
        ("demand_bid", "cell", "", "mw"): {"0": 40, "1": 0},
        ("constraint", "co2", "", "value"): {"": 340},
        ("constraint", "co2", "", "missed"): {"": 0},
        ("constraint", "co2", "", "price"): {"": 15},
        ("constraint", "cell", "", "value"): {"0": 1, "1": 1},
        ("constraint", "cell", "", "missed"): {"0": 1, "1": 1},
        ("constraint", "cell", "", "price"): {"0": 9, "1": 9},
    }
