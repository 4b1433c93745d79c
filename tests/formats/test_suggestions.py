import pytest

from forebay.case.suggestions import nearest_name
from forebay.formats.tables import layout

from .samples import faults_of, small_case
from .test_tables import UNITS, tables

THERMAL_COLUMNS = [column.name for column in layout.table_named("thermal_units").columns]


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("mustrn", "must_run"),
        ("min_up", "min_up_hours"),
        ("min_up_huors", "min_up_hours"),
        ("Min Down Time Hr", "min_down_hours"),
        ("minUpTime", "min_up_hours"),
        ("PMax MW", "max_mw"),
        ("linear_cost", "cost_linear"),
        ("marginal_cost", "cost_linear"),
        ("start_up_costs", "startup_cost"),
        ("ramp_up", "ramp_up_mw_per_hour"),
        ("availble", "available"),
    ],
)
def test_a_slip_or_another_name_for_the_same_thing_is_suggested(name, meant):
    assert nearest_name(name, THERMAL_COLUMNS) == meant


@pytest.mark.parametrize(
    "name",
    [
        *("shutdown_fuel", "max_up_hours", "max_kw", "maxkw", "max_mwh", "p_min_pu", "ramp_up_mw_per_min"),
        *(
            "startup_time",
            "startup_fuel",
            "unavailable",
            "must_not_run",
            "bid",
            "cost_cubic",
            "QMax MVAR",
            "%",
        ),
    ],
)
def test_a_field_that_means_something_else_is_never_suggested(name):
    assert nearest_name(name, THERMAL_COLUMNS) is None


def test_json_and_tables_both_hold_back():
    case = small_case()
    case["thermal_units"][0]["shutdown_fuel"] = 5
    for source in (case, tables(thermal_units=UNITS.replace("must_run", "shutdown_fuel"))):
        (fault,) = faults_of(source)
        assert "did you mean" not in fault.message
