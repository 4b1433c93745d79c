"""Other units of money or power scale the answer, and change nothing else."""

from random import Random

import pytest

from forebay import CaseError, solve
from forebay.case import parse_case
from forebay.case.examples.system import example_case

from .parts import case_of, thermal, with_options
from .random_cases import feasible_case, random_case


def times(value, factor):
    if isinstance(value, list):
        return [times(item, factor) for item in value]
    return value * factor if isinstance(value, float) else value


def scaled(part, money, power):
    """By the fields' names, and so apart from the schema's own notion of their dimensions."""
    if isinstance(part, list):
        return [scaled(item, money, power) for item in part]
    if not isinstance(part, dict):
        return part
    result = {}
    for name, value in part.items():
        if name == "quadratic":
            factor = money / power
        elif name == "linear" or name.endswith("_per_mwh"):
            factor = money
        elif name == "no_load" or name.endswith("cost"):
            factor = money * power
        elif (
            name in ("min", "max", "base_mva")
            or name.endswith(("mw", "mwh", "mw_per_hour"))
            or (name == "factor" and not part["quantity"].endswith("mw"))
        ):
            factor = power
        else:
            factor = money if name == "penalty_per_unit" else 1
        result[name] = scaled(times(value, factor), money, power)
    return result


def check_scaling(case, money, power):
    plain, other = solve(case), solve(parse_case(scaled(case.model_dump(), money, power)))
    assert other.status == plain.status
    assert [item.pointer for item in other.warnings] == [item.pointer for item in plain.warnings]
    # The same search, step for step, is what makes the time the same.
    scaled_fields = {"seconds": True, "steps": {"__all__": {"seconds", "cost_gain", "bound_gain"}}}
    assert other.stats.model_dump(exclude=scaled_fields) == plain.stats.model_dump(exclude=scaled_fields)
    assert other.stats.seconds.keys() == plain.stats.seconds.keys()
    assert [item.amount for item in other.diagnosis] == pytest.approx(
        [times(item.amount, power) for item in plain.diagnosis], rel=1e-6
    )
    if not plain.has_schedule:
        return

    def assert_scaled(value, expected, factor):
        assert times(value, 1 / factor) == pytest.approx(expected, rel=1e-7, abs=1e-6)

    assert_scaled([other.total_cost, other.lower_bound], [plain.total_cost, plain.lower_bound], money * power)
    assert other.gap == pytest.approx(plain.gap, abs=1e-10)
    assert_scaled(other.prices.energy_per_mwh, plain.prices.energy_per_mwh, money)
    for name in ("reserve_per_mwh", "water_value_per_mwh", "constraints"):
        for id, prices in getattr(plain.prices, name).items():
            assert_scaled(getattr(other.prices, name)[id], prices, money)
    assert_scaled(other.settlement.load_energy_payment, plain.settlement.load_energy_payment, money * power)
    for unit, expected in zip(other.thermal_units, plain.thermal_units, strict=True):
        assert unit.on == expected.on
        assert_scaled(unit.mw, expected.mw, power)
    for store, expected in zip(
        other.psh_plants + other.batteries, plain.psh_plants + plain.batteries, strict=True
    ):
        assert_scaled(store.level_mwh, expected.level_mwh, power)


@pytest.mark.parametrize("seed", range(24))
def test_a_random_case_at_a_random_scale(seed):
    random = Random(seed)
    money = random.choice([1e-6, 1e6, 10 ** random.uniform(-6, 6)])
    power = random.choice([1e-4, 1e3, 10.0 ** random.randint(-4, 3)])
    check_scaling((feasible_case if seed % 2 else random_case)(seed), money, power)


@pytest.mark.parametrize(("money", "power"), [(16_000, 1), (1e-6, 1e-4), (1e6, 1e3)])
def test_the_example_through_the_stages(money, power):
    check_scaling(with_options(example_case(), threads=1), money, power)


@pytest.mark.parametrize("seed", range(8))
def test_a_power_that_is_no_multiple_of_ten_has_the_same_optimum(seed):
    case, power = feasible_case(seed), 10 ** Random(seed).uniform(-4, 3)
    result = solve(parse_case(scaled(case.model_dump(), 1e-3, power)))
    assert result.status == "optimal"
    assert result.prices
    assert result.total_cost == pytest.approx(solve(case).total_cost * 1e-3 * power, rel=2e-6)


def test_a_sum_out_of_all_proportion_is_a_fault():
    case_of([50], [thermal("a", 3e7, startup_cost=5e12)])
    with pytest.raises(CaseError, match=r"/thermal_units/0/startup_cost: .* in proportion"):
        case_of([50], [thermal("a", 30, startup_cost=5e12)])
