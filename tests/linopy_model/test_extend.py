"""`solve(case, extend=f)` on cases that are worked out by hand."""

import numpy as np
import pytest
import xarray as xr

from forebay import CaseError, Result, SolveError, solve, verify
from forebay.engine.rules.extension import Extended
from tests.engine.parts import base_and_peaker, battery, case_of, lake, psh_unit, thermal

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


def output(model, id="base"):
    return model.variables["thermal_above_min_mw"].sel(thermal=id, drop=True)


def pay(model, cost):
    model.objective += cost


def solved(case, extend):
    """As a reader of the stored result has it."""
    result = Result.model_validate_json(solve(case, extend=extend).model_dump_json())
    assert (result.status, verify(case, result).violations) == ("optimal", [])
    assert result.total_cost == pytest.approx(sum(amount for _, amount in result.cost_breakdown))
    return result


@pytest.mark.parametrize(("mw", "money"), [(1, 1), (1e-3, 15000), (1e3, 0.01)])
def test_a_cap_that_can_be_bought_out_is_priced_in_the_cases_units(mw, money):
    """Base emits 0.5 t per MWh, and a tonne beyond 60 costs 30. It then makes a MWh for 25, and runs."""
    units = [thermal(id, price * money, 400 * mw, must_run=True) for id, price in (("base", 10), ("gas", 50))]

    def extend(model):
        bought = model.add_variables(0, name="bought")
        model.add_constraints(0.5 * output(model).sum() - bought <= 60 * mw, name="cap")
        pay(model, 30 * money * bought)

    result = solved(case_of([80 * mw, 80 * mw], units), extend)
    assert result.extension.variables["bought"].values == pytest.approx(20 * mw)
    assert result.cost_breakdown.extension == pytest.approx(600 * mw * money)
    assert result.total_cost == pytest.approx(2200 * mw * money)
    assert result.prices.energy_per_mwh == pytest.approx([25 * money] * 2)
    assert result.prices.extension["cap"].values == pytest.approx(-30 * money)


def test_costs_on_built_in_variables_and_a_constant_are_no_accounts():
    """A tax of 45 puts base behind the peaker, whose 400 MW leave it 50 in the second hour."""
    result = solved(
        case_of([80, 450], base_and_peaker()),
        lambda model: pay(model, 45 * output(model).sum() + 7 * model.variables["one"]),
    )
    assert result.thermal_units[0].mw == [0, 50]
    assert result.prices.energy_per_mwh == pytest.approx([50, 55])
    assert result.settlement.thermal_units[0].cost == 500
    (item,) = (item for item in result.costs if item.part == "extension")
    assert (item.by_period, item.over_horizon) == ([0, 2250], 7)
    result.extension.cost += 100
    assert not verify(case_of([80, 450], base_and_peaker()), result).valid


def test_whole_variables_come_back_under_their_labels():
    """Base needs a crew, at 100, for each 30 MW. A third is worth it for 20 MW, but not for 1 MW."""

    def extend(model):
        period = model.variables["thermal_on"].indexes["period"]
        crews = model.add_variables(0, coords=[period], name="crews", integer=True, mask=period < 2)
        model.add_constraints(output(model) <= 30 * crews, name="staffed", mask=period < 2)
        pay(model, 100 * crews.sum())

    result = solved(case_of([80, 61, 80], base_and_peaker()), extend)
    crews = result.extension.variables["crews"]
    assert (crews.values, crews.to_xarray().sel(period=1)) == ([3, 2, None], 2)
    assert result.thermal_units[0].mw == [80, 60, 80]


def test_a_narrowed_bound_is_kept_and_priced():
    def extend(model):
        mw = model.variables["thermal_above_min_mw"]
        mw.update(upper=mw.upper.where(mw.coords["thermal"] != "base", 60))

    result = solved(case_of([80], base_and_peaker()), extend)
    assert result.total_cost == 600 + 1000
    assert result.prices.extension["thermal_above_min_mw.upper"].values == [[-40], [None]]


def test_reserve_that_a_row_asks_for_is_not_tidied_away():
    case = case_of([50, 50], base_and_peaker(), reserves=[{"id": "spin", "requirement_mw": 10}])

    def extend(model):
        model.add_constraints(model.variables["thermal_reserve_mw"].sel(thermal="base", period=0) >= 70)

    result = solved(case, extend)
    awards = np.array([award.mw for award in result.reserves[0].awards])
    assert (awards[0, 0], awards[:, 1].sum()) == pytest.approx((70, 10))
    assert result.thermal_units[0].mw == [30, 50]


def test_a_named_psh_unit_does_as_it_is_told_beside_its_twin():
    plant = lake(psh_unit("u1"), psh_unit("u2"), reservoir={"initial_mwh": 80})
    case = case_of([200, 200], base_and_peaker(), plant, options={"formulation": "standard"})
    wanted = xr.DataArray([[30, 0], [10, 40]], dims=("psh[lake]_gen_units", "period"))
    result = solved(case, lambda model: model.add_constraints(model.variables["psh[lake]_gen_mw"] == wanted))
    assert [unit.gen_mw for unit in result.psh_plants[0].units] == wanted.values.tolist()
    assert result.prices.energy_per_mwh == [50, 50]


def test_a_row_on_a_lines_flow_parts_the_nodal_prices():
    units = [unit | {"bus": bus} for unit, bus in zip(base_and_peaker(), "ab", strict=True)]
    network = {
        "buses": [{"id": "a"}, {"id": "b", "demand_share": 1}],
        "lines": [{"id": "ab", "from_bus": "a", "to_bus": "b", "reactance_pu": 0.1}],
    }
    result = solved(
        case_of([80], units, network=network),
        lambda model: model.add_constraints(model.variables["line_flow_mw"] <= 30),
    )
    assert result.lines[0].flow_mw == [30]
    assert result.prices.nodal_per_mwh == {"a": [10], "b": [50]}


def test_a_diagnosis_names_the_added_row():
    result = solve(
        case_of([80, 450], base_and_peaker()),
        extend=lambda model: model.add_constraints(2 * output(model) <= 60, name="cap"),
    )
    assert result.status == "infeasible"
    assert any("cap[period=1]" in reason.message and reason.amount == 40 for reason in result.diagnosis)


def test_a_schedule_that_breaks_an_added_row_is_withheld(monkeypatch):
    add_rows = Extended._add_rows

    def too_loosely(rule, program, columns, unit, size):
        add_rows(rule, program, columns, unit / 2, size)

    monkeypatch.setattr(Extended, "_add_rows", too_loosely)
    with pytest.raises(SolveError, match=r"cap\[period=0\] by 30,"):
        solve(
            case_of([80], base_and_peaker()),
            extend=lambda model: model.add_constraints(output(model) <= 30, name="cap"),
        )


def own(model, *bounds, **fields):
    return model.add_variables(*bounds, coords=[output(model).indexes["period"]], name="own", **fields)


def row(model, relation, **fields):
    return model.add_constraints(relation, name="mine", **fields)


GAP = xr.DataArray([1, np.nan], {"period": [0, 1]})
REFUSED = {
    "quadratic terms in own": lambda m: pay(m, (own(m, 0, 1) ** 2).sum()),
    "maximised": lambda m: setattr(m.objective, "sense", "max"),
    "own is in an SOS": lambda m: m.add_sos_constraints(own(m, 0, 1), 1, "period"),
    "own is semi-continuous": lambda m: own(m, 1, 2, semi_continuous=True),
    "mine is an indicator": lambda m: m.add_indicator_constraints(
        own(m, binary=True), 1, output(m) <= 5, name="mine"
    ),
    "balance was removed": lambda m: m.remove_constraints("balance"),
    "balance was changed": lambda m: m.constraints["balance"].update(rhs=90),
    "thermal_start was removed": lambda m: m.remove_variables("thermal_start"),
    "thermal_on was made continuous": lambda m: m.variables["thermal_on"].relax(),
    "thermal_above_min_mw were widened": lambda m: m.variables["thermal_above_min_mw"].update(upper=999),
    "own has a NaN bound": lambda m: own(m, 0, GAP),
    "no value within its bounds": lambda m: own(m, 0.2, 0.8, integer=True),
    "own needs a finite lower bound": lambda m: own(m, integer=True),
    r"mine\[period=1\] has a NaN": lambda m: row(m, output(m) <= GAP),
    "a NaN factor": lambda m: row(m, output(m) * GAP <= 1),
    r"mine\[period=0\] cannot hold": lambda m: row(m, 0 * output(m) >= 1, freeze=True),
    r"mine\[period=1\] cannot hold": lambda m: row(m, output(m).where(GAP == 1) >= 1),
    "battery_charging only helps": lambda m: row(m, m.variables["battery_charging"] <= 0),
    r"mine could hold psh\[lake\]_pump above": lambda m: row(m, m.variables["psh[lake]_pump"] >= 1),
    "objective could hold shortfall_mw": lambda m: pay(m, -1 * m.variables["shortfall_mw"].sum()),
    "mine could hold battery_charge_mw": lambda m: row(m, m.variables["battery_charge_mw"] >= 1),
    "own can fall without end": lambda m: pay(m, own(m).sum()),
    "another model": lambda m: m.copy(),
}


@pytest.mark.filterwarnings("ignore:Removing variable")
@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_taken_is_refused_by_name(words):
    cells = [battery(), battery("lossless", charge_efficiency=1)]
    penalties = {"shortfall_per_mwh": 1000, "surplus_per_mwh": 1000}
    case = case_of([80, 80], base_and_peaker(), lake(), batteries=cells, penalties=penalties)
    with pytest.raises(CaseError, match=words):
        solve(case, extend=REFUSED[words])
