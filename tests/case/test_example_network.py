import pytest

from forebay import CaseError, load_case
from forebay.case import case_document
from forebay.case.examples.system import example_case
from forebay.case.warnings import case_warnings
from tests.engine.parts import solved


@pytest.mark.parametrize(
    ("thermal", "psh_units", "periods", "buses"), [(0, 1, 3, 2), (1, 0, 2, 3), (2, 1, 26, 4), (20, 0, 3, 40)]
)
def test_any_size_has_a_secure_schedule_and_no_warning(thermal, psh_units, periods, buses):
    case = example_case(thermal, psh_units, periods, buses=buses)
    assert (len(case.network.buses), case.network.contingencies) == (buses, "all")
    assert case_warnings(case) == []
    solved(case, gap=0.05)


@pytest.mark.parametrize("buses", [2, 6, 30])
def test_the_network_is_congested(buses):
    case = example_case(buses=buses)
    one_bus = load_case(case_document(case), no_network=True)
    assert one_bus.thermal_units == example_case().thermal_units
    assert solved(case, gap=0.005).lower_bound > solved(one_bus, gap=0.005).total_cost


@pytest.mark.parametrize("buses", [0, 2001])
def test_a_count_out_of_range_is_refused(buses):
    with pytest.raises(CaseError, match="buses must be"):
        example_case(buses=buses)
