"""Rolls of random cases, judged by the verifier and by one solve of the whole."""

from functools import cache

import pytest

from forebay import RollError, roll, solve, verify

from ..engine.test_measured_values import outside
from .random_rolls import composed_case, hydro_case, settings_for

# Most of these have a hard limit over the horizon, which few seeds draw.
FORCED_SEEDS = (15, 21, 22, 25, 34, 38, 45, 47, 48, 49)
CASES = {
    **{f"priced-{seed}": (composed_case, seed) for seed in range(12)},
    **{f"forced-{seed}": (lambda seed: composed_case(seed, forced=True), seed) for seed in FORCED_SEEDS},
    **{f"hydro-{seed}": (hydro_case, seed) for seed in range(20, 28)},
    **{
        f"outside-{seed}": (lambda seed: outside(seed, hydro_case(seed).model_dump()), seed)
        for seed in range(4)
    },
}


@cache
def drawn(name):
    make, seed = CASES[name]
    return (case := make(seed)), settings_for(case, seed), solve(case)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_roll_verifies_as_a_whole_if_and_only_if_the_case_has_a_schedule(name):
    case, settings, whole = drawn(name)
    if not whole.has_schedule:
        with pytest.raises(RollError, match="has no schedule") as ended:
            roll(case, **settings)
        kept = ended.value.result
        assert not kept.windows or verify(ended.value.case, kept).violations == []
        return
    result = roll(case, **settings)
    assert verify(case, result).violations == []
    assert (result.status, result.gap, result.lower_bound) == ("feasible", None, None)
    assert result.total_cost >= whole.lower_bound - 1e-6 * max(abs(whole.lower_bound), 1)
    assert len(result.windows) > 1
    kept = [window.first_period + at for window in result.windows for at in range(window.periods)]
    assert kept == list(range(case.periods))
    assert sum(window.cost for window in result.windows) == pytest.approx(result.total_cost, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("priced")][:6])
def test_a_look_ahead_to_the_end_gives_the_optimum_and_its_settlement(name):
    case, settings, whole = drawn(name)
    result = roll(case, **settings | {"look_ahead_hours": case.periods * case.period_hours})
    assert result.total_cost == pytest.approx(whole.total_cost, rel=2 * case.options.gap)
    assert dict(result.cost_breakdown) == pytest.approx(dict(whole.cost_breakdown), abs=1e-3)
    for field in ("thermal_units", "psh_plants", "renewable_units", "batteries", "demand_bids", "markets"):
        for own, true in zip(
            getattr(result.settlement, field), getattr(whole.settlement, field), strict=True
        ):
            expected = true.model_dump() | {"lost_opportunity": None}
            assert own.model_dump() == pytest.approx(expected, abs=1e-3)
    for name in ("load_energy_payment", "load_reserve_payment", "congestion_rent"):
        assert getattr(result.settlement, name) == pytest.approx(getattr(whole.settlement, name), abs=1e-3)


def _features(case):
    units, plants = case.thermal_units, case.psh_plants
    machines = [unit for plant in plants for unit in plant.units]
    return {
        "minimum up": any(unit.min_up_hours > case.period_hours for unit in units),
        "minimum down": any(unit.min_down_hours > case.period_hours for unit in units),
        "ramps": any(unit.ramp_up_mw_per_hour for unit in units),
        "start tiers": any(isinstance(unit.startup_cost, list) for unit in units),
        "batteries": case.batteries,
        "cyclic batteries": any(battery.cyclic for battery in case.batteries),
        "minimum run": any(unit.min_run_hours > case.period_hours for unit in machines),
        "minimum rest": any(unit.min_rest_hours > case.period_hours for unit in machines),
        "changeover": any(plant.changeover_hours for plant in plants),
        "water on its way": any(plant.flows_to and plant.flows_to.delay_hours for plant in plants),
        "head bands": any(plant.head_bands for plant in plants),
        "budgets": any(item.over == "horizon" for item in case.constraints),
        "hard budgets": any(
            item.over == "horizon" and not item.penalty_per_unit for item in case.constraints
        ),
        "markets": case.markets,
        "reserves": case.reserves,
        "network": case.network,
    }


@pytest.mark.slow
def test_the_cases_with_a_schedule_have_every_feature():
    seen = [_features(case) for case, _, whole in map(drawn, CASES) if whole.has_schedule]
    assert [name for name in seen[0] if not any(own[name] for own in seen)] == []
    assert max(sum(map(bool, own.values())) for own in seen) >= 9
