from pathlib import Path

import pytest

from forebay import load_case, solve
from forebay.formats import load

from .samples import faults_of, small_case, zipped
from .test_tables import UNITS, tables

AS_TYPED = Path(__file__).parents[1] / "scenarios" / "tables-as-typed"
FOREIGN_FLEET = "GEN UID,PMax MW,PMin MW,Fuel,shutdown_cost\n101_CT,20,8,Oil,0\n"


def with_initial(on, hours, mw=""):
    header = "id,min_mw,max_mw,cost_linear,initial_on,initial_hours,initial_mw"
    return tables(thermal_units=f"{header}\na,0,9,1,{on},{hours},{mw}\n")


def test_tables_as_typed_solve_to_6400():
    # The cheap unit must stay off for one more hour: 80 MWh at 60, then 80 MWh at 20.
    result = solve(load_case(AS_TYPED, drop_unsupported=True))
    assert result.total_cost == pytest.approx(80 * 60 + 80 * 20)


def test_tables_as_typed_are_read_as_meant():
    document = load.read_draft(load._open(AS_TYPED)).document
    assert document["period_minutes"] == 30
    initial = [unit["initial"] for unit in document["thermal_units"]]
    assert initial == [{"on": False, "hours": 2}, {"on": True, "hours": 8}]


@pytest.mark.parametrize(
    ("cells", "state"),
    [(("", -5), (False, 5)), (("no", "−5"), (False, 5)), (("no", 5), (False, 5)), (("", 5, 3), (True, 5))],
)
def test_the_sign_of_the_initial_hours_gives_the_state(cells, state):
    initial = load_case(with_initial(*cells)).thermal_units[0].initial
    assert (initial.on, initial.hours) == state


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (("yes", -5, 3), "initial_on says on"),
        (("", 0), "neither on nor off"),
        (("", -5, 30), "must be 0 when the unit is off"),
        (("", "(5)"), "write a minus sign before it"),
        (("", "long"), "is not a number"),
    ],
)
def test_initial_hours_that_do_not_tell_the_state_are_refused(cells, words):
    (fault,) = faults_of(with_initial(*cells))
    assert words in fault.message


@pytest.mark.parametrize(
    "units", ["-,-,-,$,-", ",,,$,", "–,[MW],(MW),EUR/MWh,yes/no", "name,MW,MW,円/MWh,n/a", "unit,MW,MW,$,0/1"]
)
def test_a_row_of_units_is_skipped(units):
    assert load_case(tables(thermal_units=UNITS.replace("\n", f"\n{units}\n", 1))) == load_case(small_case())


@pytest.mark.parametrize("units", ["-,-", "hh:mm,MW"])
def test_a_row_of_units_in_the_time_series_is_skipped(units):
    assert load_case(tables(time_series=f"time,demand_mw\n{units}\n0:00,5\n")).demand_mw == [5]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"thermal_units": UNITS.replace("\n", "\n-,MW,kW,$,-\n", 1)},
            "(max_mw): values cannot be read in 'kW'",
        ),
        ({"thermal_units": UNITS.replace("\n", "\n-,MW,MW,k$,-\n", 1)}, "cannot be read in 'k$'"),
        (
            {"time_series": "demand_mw,wind\nMW,kW\n5,1\n", "renewable_units": "id,max_mw\nw,wind\n"},
            "(wind): values cannot be read in 'kW'",
        ),
        ({"time_series": "time,demand_mw\n0:00,-\n1:00,5\n"}, "'-' is not a number"),
    ],
)
def test_another_unit_or_a_missing_value_is_not_skipped(files, words):
    (fault,) = faults_of(tables(**files), drop_unsupported=True)
    assert words in fault.message


def test_unknown_columns_are_one_fault_or_a_warning():
    names = [f"Emissions of gas number {number}" for number in range(90)]
    header, row = UNITS.splitlines()
    source = tables(
        thermal_units=f"{header},{','.join(names)}\n-,MW,MW,$,-{',t/MWh' * 90}\n{row}{',1' * 90}\n",
        time_series="demand_mw,temperature\nMW,°C\n300,4\n1280.5,5\n",
    )
    (fault,) = faults_of(source)
    case = load_case(source, drop_unsupported=True)
    for text in (fault.message, " ".join(case.import_warnings)):
        assert all(text.count(f"'{name}'") == 1 for name in [*names, "temperature"])
        assert len(text) < 3200
    assert case.model_copy(update={"import_warnings": []}) == load_case(small_case())


def test_unknown_settings_and_tables_are_each_told_once():
    source = tables(settings="setting,value\nowner,me\nzone,4\n", buses="a,b\n1,2\n", lines="c,d\n1,2\n")
    assert len(faults_of(source)) == len(load_case(source, drop_unsupported=True).import_warnings) == 2


def test_a_fault_down_a_whole_column_is_told_once():
    rows = "".join(f"g{number},0,{number} kW,1\n" for number in range(70))
    (fault,) = faults_of(tables(thermal_units=f"id,min_mw,max_mw,cost_linear\n{rows}"))
    assert (
        "row 2, column C (max_mw): '0 kW' is not a number (likewise in 69 more rows: 3, 4," in fault.message
    )


@pytest.mark.parametrize(
    "source",
    [
        zipped({"gen.csv": FOREIGN_FLEET, "bus.csv": "Bus ID,kV\n1,138\n"}),
        tables(thermal_units=FOREIGN_FLEET),
        FOREIGN_FLEET.encode(),
    ],
    ids=["no table", "no column", "one file"],
)
def test_foreign_tables_are_told_what_was_seen_and_what_is_nearest(source):
    (fault,) = faults_of(source)
    assert all(words in fault.message for words in ("thermal_units", "'PMax MW'", "max_mw", "'Fuel'"))
    assert "forebay example -o" in fault.message
    assert "shutdown_limit_mw" not in fault.message


def test_a_folder_without_tables_says_what_it_holds(tmp_path):
    (tmp_path / "fleet.ods").write_text("x")
    assert "it holds fleet.ods" in faults_of(tmp_path)[0].message
