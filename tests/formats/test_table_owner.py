"""A plant owner's tables: a market and no demand."""

import pytest

from forebay import load_case
from forebay.formats import load

from .samples import faults_of, plant, zipped

PLANT = {
    "psh_plants": "id,min_mwh,max_mwh,initial_mwh,final_mwh\nlake,0,800,400,400\n",
    "psh_units": (
        "plant,id,gen_min_mw,gen_max_mw,pump_min_mw,pump_max_mw,pump_efficiency,gen_efficiency\n"
        "lake,u1,20,100,100,100,0.9,0.9\n"
    ),
}
MARKET = "id,price_per_mwh,max_sell_mw\nday-ahead,EUR/MWh,90\n"
PRICES = "time;EUR/MWh\n0:00;42,5\n0:15;-6\n"


def owner(**files):
    return zipped({f"{name}.csv": text for name, text in (PLANT | files).items()})


@pytest.mark.parametrize("name", ["time_series", "Prices", "Sheet1"])
def test_a_plant_and_a_market_need_no_demand(name):
    market = {"id": "day-ahead", "price_per_mwh": [42.5, -6], "max_sell_mw": 90}
    document = {"period_minutes": 15, "psh_plants": [plant()], "markets": [market]}
    assert load_case(owner(markets=MARKET, **{name: PRICES})) == load_case(document)


@pytest.mark.parametrize(
    "files", [{"prices": PRICES, "load": "Load\n5\n6\n"}, {"load": "Load\n5\n6\n"}], ids=["beside", "alone"]
)
def test_a_sheet_that_could_be_the_demand_is_never_dropped(files):
    (fault,) = faults_of(owner(markets=MARKET, **files), drop_unsupported=True)
    assert "the table time_series" in fault.message


@pytest.mark.parametrize("files", [{}, {"time_series": "period,demand_mw\n"}], ids=["no table", "no rows"])
def test_tables_without_periods_wait_for_prices(files):
    source = owner(markets="id,max_sell_mw\nday-ahead,90\n", **files)
    draft = load._draft(load._open(source))
    assert (draft.faults, draft.unsupported) == ([], [])
    assert draft.document == {"psh_plants": [plant()], "markets": [{"id": "day-ahead", "max_sell_mw": 90}]}
    price, horizon = sorted(fault.message for fault in faults_of(source))
    assert price == "markets.csv, row 2, missing column price_per_mwh: is required"
    assert "or a file of prices: is required" in horizon
