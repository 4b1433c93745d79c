import pytest

from forebay.case.warnings import case_warnings

from ..engine.parts import case_of, lake, psh_unit, running, thermal


def only_warning(case):
    (warning,) = case_warnings(case)
    return warning.pointer, warning.message


def test_a_sound_case_draws_none():
    unit = thermal("a", 10, min_mw=20, startup_limit_mw=20, shutdown_limit_mw=20, initial=running(20))
    reserves = [{"id": "spin", "requirement_mw": 5}]
    assert case_warnings(case_of([50, 50], [unit], lake(), reserves=reserves)) == []


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"startup_limit_mw": 19}, "startup_limit_mw", "never start"),
        ({"shutdown_limit_mw": 19}, "shutdown_limit_mw", "never stop"),
        ({"ramp_up_mw_per_hour": 0}, "ramp_up_mw_per_hour", "never rise"),
        ({"ramp_down_mw_per_hour": 0}, "ramp_down_mw_per_hour", "never fall"),
        ({"initial": running(5)}, "initial/mw", "below min_mw"),
        ({"initial": running(90, reserve_mw=20)}, "initial/reserve_mw", "above max_mw"),
        ({"offline_reserve_mw": 101}, "offline_reserve_mw", "above max_mw"),
    ],
)
def test_a_suspicious_thermal_unit(fields, pointer, words):
    where, message = only_warning(case_of([50], [thermal("coal", 10, min_mw=20, **fields)]))
    assert where == f"/thermal_units/0/{pointer}"
    assert message.startswith("coal: ")
    assert words in message


def test_limits_that_move():
    unit = thermal("coal", 10, [100, 80], [20, 40], initial=running(150))
    assert case_warnings(case_of([50, 50], [unit])) == []
    assert (
        "cannot start in some periods"
        in only_warning(case_of([50, 50], [unit | {"startup_limit_mw": 30}]))[1]
    )


@pytest.mark.parametrize(
    ("fast", "slow", "words"),
    [
        ({"response_minutes": 30}, {"response_minutes": 10}, "a faster response"),
        ({}, {"response_minutes": 10}, "a faster response"),
        ({"offline": True}, {}, "running units"),
    ],
)
def test_a_suspicious_nesting(fast, slow, words):
    def nested(fast, slow):
        reserves = [
            {"id": "fast", "counts_toward": ["slow"]} | fast,
            {"id": "slow", "requirement_mw": 5} | slow,
        ]
        return case_of([50], [thermal("a", 10)], reserves=reserves)

    assert case_warnings(nested({"response_minutes": 10}, {"response_minutes": 30, "offline": True})) == []
    where, message = only_warning(nested(fast, slow))
    assert where == "/reserves/0/counts_toward"
    assert words in message


@pytest.mark.parametrize(
    ("unit", "slow", "is_warned"),
    [
        ({}, {}, True),
        ({}, {"eligible": []}, False),
        ({}, {"offers": [{"id": "a", "max_mw": 20}]}, False),
        ({"min_mw": 70}, {}, False),
    ],
)
def test_a_ramp_that_backs_two_nested_products(unit, slow, is_warned):
    reserves = [
        {"id": "fast", "response_minutes": 10, "counts_toward": ["slow"]},
        {"id": "slow", "response_minutes": 30, "requirement_mw": 5} | slow,
    ]
    case = case_of([80], [thermal("a", 10, ramp_up_mw_per_hour=60, **unit)], reserves=reserves)
    words = "'a' may hold 40 MW toward it, but ramps 30 MW in 30 minutes"
    assert [words in warning.message for warning in case_warnings(case)] == [True] * is_warned


def test_offline_means_nothing_downward():
    reserves = [{"id": "dip", "direction": "down", "offline": True, "requirement_mw": 5}]
    assert only_warning(case_of([50], [thermal("a", 10)], reserves=reserves))[0] == "/reserves/0/offline"


PAPERS_TURBINE = {"gen_efficiency": None, "drawn_per_mwh_generated": 0.8}


@pytest.mark.parametrize(
    ("plant", "pointer", "words"),
    [
        (lake(psh_unit(**PAPERS_TURBINE)), "units/0/drawn_per_mwh_generated", "lossless"),
        (lake(psh_unit(pump_efficiency=1)), "units/0/gen_efficiency", "lossless"),
        (lake(psh_unit(gen_efficiency=0.09)), "units/0/gen_efficiency", "only 7%"),
        (
            lake(psh_unit(pump_efficiency=0.7, **PAPERS_TURBINE), psh_unit("u2", pump_efficiency=0.9)),
            "units",
            "create energy",
        ),
        (lake(reservoir={"max_mwh": 39}), "units/0/pump_min_mw", "never pump"),
        (lake(psh_unit(gen=(45, 50)), reservoir={"max_mwh": 40}), "units/0/gen_min_mw", "never generate"),
        (lake(reservoir={"initial_mwh": 100}), "reservoir", "final level is free"),
        (lake(reservoir={"final_value_per_mwh": -1}), "reservoir/final_value_per_mwh", "negative"),
        (lake(max_pump_starts_per_period=0), "max_pump_starts_per_period", "no pump"),
        (lake(changeover_hours=30), "changeover_hours", "spans the horizon"),
    ],
)
def test_a_suspicious_plant(plant, pointer, words):
    where, message = only_warning(case_of([0, 0], [], plant))
    assert where == f"/psh_plants/0/{pointer}"
    assert words in message


def spin(**fields):
    return {"reserves": [{"id": "spin", "requirement_mw": 5} | fields]}


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        (spin(eligible=[]), "/reserves/0/eligible", "nobody can supply"),
        (spin(eligible=["block"]), "/reserves/0/eligible", "nobody can supply"),
        (spin(eligible=["lake"]), "/reserves/0/eligible/0", "both"),
        (spin(shortfall_per_mwh=0), "/reserves/0/shortfall_per_mwh", "free"),
        ({"penalties": {"shortfall_per_mwh": 9}}, "/penalties/shortfall_per_mwh", "cheaper"),
        ({"options": {"gap": 0.5}}, "/options/gap", "50%"),
        ({"import_warnings": ["lines were dropped"]}, "", "lines were dropped"),
    ],
)
def test_a_suspicious_system(fields, pointer, words):
    units = [thermal("lake", 10), thermal("block", 20, min_mw=100)]
    where, message = only_warning(case_of([50], units, lake(), **fields))
    assert where == pointer
    assert words in message
