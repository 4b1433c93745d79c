"""Small rolls whose answers are worked out by hand."""

import pytest

from forebay import CaseError, RollError, load_case, roll, solve, verify
from forebay.case.examples.system import example_case
from forebay.engine.search.scheduler import Scheduler
from forebay.result import StepStats

from ..engine.parts import base_and_peaker, battery, case_of, lake, limit, psh_unit, running, term, thermal
from ..formats.price_files import periods, smard_german


def rolled(case, step, look_ahead, **more):
    result = roll(case, step_hours=step, look_ahead_hours=look_ahead, **more)
    assert verify(case, result).violations == []
    return result


def trading(prices, *plants, **fields):
    return case_of([0] * len(prices), [], *plants, markets=[{"id": "m", "price_per_mwh": prices}], **fields)


def turbine(max_mw):
    return {"id": "t", "gen_min_mw": 0, "gen_max_mw": max_mw, "gen_efficiency": 1}


def messages(result):
    return " | ".join(warning.message for warning in result.warnings)


def test_a_look_ahead_sees_what_is_worth_storing_for():
    case = trading([10, 10, 100, 100, 10, 10], batteries=[battery()])
    assert rolled(case, 2, 0).total_cost == 0
    result = rolled(case, 2, 2)
    assert result.period_cost[:2] == [500, 500]
    assert [window.cost for window in result.windows] == [1000, -8000]
    assert [(own.first_period, own.periods, own.look_ahead_periods) for own in result.windows] == [
        (0, 2, 2),
        (2, 4, 0),
    ]


def test_a_final_value_is_credited_once_and_spread_over_the_periods_that_fill_the_store():
    cell = battery(charge_max_mw=10, charge_efficiency=1, initial_mwh=0, final_value_per_mwh=30)
    result = rolled(trading([10, 10, 20, 20], batteries=[cell | {"charge_cost_per_mwh": 1}]), 2, 0)
    assert [(item.part, item.by_period, item.over_horizon) for item in result.costs] == [
        ("batteries", [10, 10, 10, 10], -1200),
        ("markets", [100, 100, 200, 200], 0),
    ]
    assert result.period_cost == [-190, -190, -90, -90]


def test_each_window_has_a_gap_and_the_whole_has_none():
    result = rolled(case_of([50, 150] * 3, base_and_peaker()), 2, 1)
    assert (result.status, result.gap, result.lower_bound) == ("feasible", None, None)
    assert [(window.status, window.gap < 1e-6) for window in result.windows] == [("optimal", True)] * 3
    assert result.prices.energy_per_mwh == pytest.approx([10, 50] * 3)


def test_the_steps_of_the_windows_are_summed(monkeypatch):
    dive = StepStats(name="dive", calls=2, seconds=0.25, cost_gain=10, bound_gain=1)
    each = iter([(["highs"], [dive]), (["native", "highs"], [StepStats(name="tree", calls=1), dive])])

    def with_known_steps(case, **more):
        result = solve(case, **more)
        result.stats.solvers_used, result.stats.steps = next(each)
        return result

    monkeypatch.setattr("forebay.engine.solve", with_known_steps)
    stats = rolled(case_of([50, 150], base_and_peaker()), 1, 0).stats
    assert [tuple(dict(step).values()) for step in stats.steps] == [
        ("dive", 4, 0.5, 20, 2),
        ("tree", 1, 0, 0, 0),
    ]
    assert stats.solvers_used == ["highs", "native"]


def test_a_minimum_run_and_a_start_tier_reach_across_windows():
    tiers = [{"after_hours": 0, "cost": 7}, {"after_hours": 3, "cost": 70}]
    peaker = thermal("peaker", 50, min_mw=20, min_up_hours=3, startup_cost=tiers, initial={"on": False})
    case = case_of([150, 50, 50, 50, 50, 150], [thermal("base", 10, must_run=True), peaker])
    result = rolled(case, 1, 0)
    assert result.thermal_units[1].on == [True, True, True, False, False, True]
    assert result.cost_breakdown.thermal_starts == 70 + 7


def test_a_ramp_reaches_across_windows():
    slow = thermal("slow", 10, ramp_up_mw_per_hour=20, initial=running(10))
    result = rolled(case_of([100] * 4, [slow, thermal("fast", 50)]), 1, 0)
    assert result.thermal_units[0].mw == pytest.approx([30, 50, 70, 90])


def test_water_on_its_way_arrives_in_a_later_window():
    upper = lake(turbine(10), reservoir={"initial_mwh": 10}, flows_to={"plant": "low", "delay_hours": 3})
    case = trading([100, 1, 1, 50, 1], upper, lake(turbine(10)) | {"id": "low"})
    result = rolled(case, 1, 0, window_end="free")
    assert result.period_cost == pytest.approx([-1000, 0, 0, -500, 0])


@pytest.mark.parametrize(("window_end", "levels"), [("level", [60, 40, 20, 0]), ("free", [30, 0, 0, 0])])
def test_the_window_end_says_how_fast_a_store_may_empty(window_end, levels):
    case = trading([10] * 4, lake(turbine(50), reservoir={"initial_mwh": 80}))
    assert rolled(case, 1, 0, window_end=window_end).psh_plants[0].level_mwh == pytest.approx(levels)


def test_even_a_free_end_keeps_the_final_level_within_reach():
    case = trading([90, 80, 70, 60], lake(psh_unit(), reservoir={"initial_mwh": 100, "final_mwh": 100}))
    assert rolled(case, 1, 0, window_end="free").psh_plants[0].level_mwh[-1] == pytest.approx(100)


@pytest.mark.parametrize("look_ahead", [0, 1])
@pytest.mark.parametrize("window_end", ["level", "free"])
def test_a_full_reservoir_follows_a_falling_limit_in_whole_blocks(look_ahead, window_end):
    block = turbine(25) | {"gen_min_mw": 25}
    reservoir = {"initial_mwh": 200, "max_mwh": [200, 190, 180, 170, 160, 150]}
    case = trading([-5] * 6, lake(block, reservoir=reservoir))
    assert rolled(case, 1, look_ahead, window_end=window_end).total_cost >= solve(case).total_cost - 1e-6


def test_a_budget_is_shared_out_and_kept():
    cap = limit(term("base"), over="horizon", max=240)
    result = rolled(case_of([100] * 4, base_and_peaker(), constraints=[cap]), 1, 0)
    assert result.thermal_units[0].mw == pytest.approx([60] * 4)
    assert result.constraints[0].value == pytest.approx([240])
    assert "cap: each window gets an even share" in messages(result)


def test_a_budget_gives_way_to_demand():
    units = [thermal("base", 10, must_run=True), thermal("peaker", 50, 60, must_run=True)]
    case = case_of([150, 60, 60, 60], units, constraints=[limit(term("base"), over="horizon", max=120)])
    result = rolled(case, 1, 0)
    assert result.thermal_units[0].mw[0] >= 90
    assert "were eased" in messages(result)


def test_a_dead_end_is_solved_again_with_the_windows_before_it():
    dear = thermal("dear", 50, min_mw=10, min_down_hours=5, initial=running(50))
    result = rolled(case_of([50, 50, 50, 150, 50], [thermal("base", 10), dear]), 1, 0)
    assert result.thermal_units[1].on == [True] * 4 + [False]
    assert "dead end" in messages(result)


def test_a_window_that_fails_is_named_and_the_days_before_it_are_kept():
    demand = [50] * 96
    demand[60] = 900
    case = case_of(demand, base_and_peaker(), start="2025-03-01T00:00:00Z")
    with pytest.raises(RollError) as ended:
        roll(case, look_ahead_hours=0)
    error, kept = ended.value, ended.value.result
    assert str(error) == (
        "The window of 2025-03-03 00:00 to 2025-03-04 00:00 (periods 48 to 71) has no schedule."
    )
    assert (error.cause, error.case.periods, kept.total_cost) == ("infeasible", 48, 48 * 500)
    assert verify(error.case, kept).violations == []
    assert [reason.period for reason in kept.diagnosis] == [48, 60]
    assert "first 48 of 96 periods" in messages(kept)


def test_a_first_window_that_fails_leaves_no_schedule():
    with pytest.raises(RollError, match="periods 0 to 1") as ended:
        rolled(case_of([900, 50, 50], base_and_peaker()), 1, 1)
    assert ended.value.result.status == "infeasible"


@pytest.mark.parametrize(("first_day", "hours"), [("2024-03-30", 23), ("2024-10-26", 25)])
@pytest.mark.parametrize("minutes", [60, 15])
def test_windows_keep_to_midnight_when_the_clock_changes(tmp_path, first_day, hours, minutes):
    (prices := tmp_path / "prices.csv").write_bytes(smard_german(periods(first_day, 5, minutes)))
    (cell := tmp_path / "cell.json").write_text(
        trading([0], batteries=[battery()]).model_dump_json(include={"batteries"})
    )
    result = rolled(load_case(cell, prices=prices, price_column="Deutschland"), 24, 24)
    assert [window.periods * minutes / 60 for window in result.windows] == [24, hours, 24, 48]
    assert result.windows[0].look_ahead_periods * minutes / 60 == hours
    assert {f"{window.start:%H:%M}" for window in result.windows} == {"00:00"}


@pytest.mark.parametrize(
    ("settings", "flag"),
    [
        ({"step_hours": 0.5}, "--step"),
        ({"step_hours": float("nan")}, "--step"),
        ({"look_ahead_hours": -1}, "--look-ahead"),
        ({"window_end": "full"}, "--window-end"),
    ],
)
def test_settings_that_make_no_windows_are_refused(settings, flag):
    with pytest.raises(CaseError, match=flag):
        roll(case_of([50] * 3, base_and_peaker()), **settings)


@pytest.mark.parametrize("thermal_units", [3, 10])
def test_a_later_window_has_a_schedule_before_its_search_begins(monkeypatch, thermal_units):
    had_schedule = []

    def watched(scheduler, kind, take=Scheduler.take):
        if (was_due := take(scheduler, kind)) and kind.name == "warm_start":
            had_schedule.append(scheduler._search.best is not None)
        return was_due

    monkeypatch.setattr(Scheduler, "take", watched)
    case = example_case(thermal=thermal_units, psh_units=2, periods=18, seed=1)
    case.options.gap, case.options.extra_stages = 0.02, False
    rolled(case, 6, 6)
    assert had_schedule == [True]
