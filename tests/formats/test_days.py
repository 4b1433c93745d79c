"""What prices and a day do to the case that they are given with."""

import copy
from datetime import date, datetime

import pytest

from forebay import load_case
from forebay.case import case_document
from forebay.formats.tables.write import as_workbook

from .price_files import AUTUMN, periods, plain, with_offsets
from .samples import faults_of, plant, small_case

PRICES = with_offsets(periods("2024-10-26", 3))
NETWORK = {
    "buses": [{"id": "a"}, {"id": "b"}],
    "lines": [{"id": "ab", "from_bus": "a", "to_bus": "b", "reactance_pu": 0.1}],
}


def owner(inflow_mw=0, **fields):
    lake = plant()
    lake["reservoir"]["inflow_mw"] = inflow_mw
    return {"psh_plants": [lake], **fields}


def refusal(source, **how):
    (fault,) = faults_of(source, **how)
    return str(fault)


def test_a_case_without_a_market_gets_one_and_is_itself_untouched():
    document = owner(markets=[])
    before = copy.deepcopy(document)
    case = load_case(document, prices=PRICES, day=date(2024, 10, 27))
    assert [(market.id, market.price_per_mwh) for market in case.markets] == [
        ("day-ahead", list(range(24, 49)))
    ]
    assert (case.demand_mw, case.import_warnings, document) == ([0] * 25, [], before)


@pytest.mark.parametrize("saved", [case_document, as_workbook])
def test_a_templates_own_prices_and_times_are_replaced(saved):
    market = {"id": "spot", "price_per_mwh": [5] * 48, "max_sell_mw": 90}
    template = load_case(owner(markets=[market], start="2030-01-01T00:00Z", period_minutes=30))
    case = load_case(saved(template), prices=plain(periods("2025-06-01")))
    assert case == load_case(
        owner(
            markets=[market | {"price_per_mwh": list(range(24))}],
            times=[datetime(2025, 6, 1, hour) for hour in range(24)],
        )
    )


def test_among_several_markets_the_choice_must_be_plain():
    def priced(*markets):
        case = load_case({"markets": list(markets)}, prices=PRICES)
        return [market.id for market in case.markets if isinstance(market.price_per_mwh, list)]

    north, south, usual = ({"id": id, "price_per_mwh": 7, "max_buy_mw": 1} for id in ("n", "s", "day-ahead"))
    assert priced(usual, {"id": "open", "max_buy_mw": 1}) == ["open"]
    assert priced(north, usual) == ["day-ahead"]
    assert "any of 'n', 's'; leave out price_per_mwh" in refusal({"markets": [north, south]}, prices=PRICES)


def test_a_market_is_not_put_at_a_bus_by_chance():
    assert "add a market with its bus" in refusal({"network": NETWORK}, prices=PRICES)
    assert load_case({"network": NETWORK}, prices=PRICES, no_network=True).periods == 73
    assert load_case({"network": NETWORK, "markets": [{"id": "m", "bus": "b"}]}, prices=PRICES).periods == 73


def test_other_series_must_fit():
    assert load_case(owner([1] * 25), prices=PRICES, day=AUTUMN).periods == 25
    assert refusal(owner([1] * 24), prices=PRICES, day=AUTUMN).startswith(
        "/psh_plants/0/reservoir/inflow_mw: has 24 values, but the prices set 25 periods of 60 minutes"
    )
    assert "has 25 values of 15 minutes" in refusal(
        owner([1] * 25, period_minutes=15), prices=PRICES, day=AUTUMN
    )
    assert "/demand_mw: has 2 values" in refusal(small_case(), prices=PRICES)
    assert "plants, entry 0: has 24 values" in refusal(
        {}, plants=owner([1] * 24)["psh_plants"], prices=PRICES
    )


def test_dated_series_are_cut_to_the_prices_or_said_to_be_moved():
    case = load_case(owner(list(range(100)), start="2024-10-26T00:00Z"), prices=PRICES, day=AUTUMN)
    assert case.psh_plants[0].reservoir.inflow_mw == list(range(22, 47))
    assert "periods 22 to 46 are cut out of the case's 100" in case.import_warnings[0]
    moved = load_case(owner(list(range(25)), start="2020-01-01T00:00Z"), prices=PRICES, day=AUTUMN)
    assert "own series start at 2020-01-01" in moved.import_warnings[0]


def test_a_day_is_cut_out_of_a_case_with_dates():
    whole = case_document(load_case(owner(list(range(73))), prices=PRICES))
    cut, direct = (
        load_case(whole, day=AUTUMN),
        load_case(owner(list(range(24, 49))), prices=PRICES, day=AUTUMN),
    )
    assert "cut out" in cut.import_warnings.pop()
    assert cut == direct
    assert load_case(whole, day="2024-10-26", days=3) == load_case(whole)
    assert "does not cover 2024-10-28 to 2024-10-29" in refusal(whole, day="2024-10-28", days=2)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"day": AUTUMN}, "the case has no dates"),
        ({"days": 2}, "counts from --day"),
        ({"price_column": "DE"}, "chooses a column of --prices"),
        ({"day": "27.10.2024"}, "must be a date such as 2024-10-27"),
        ({"day": "2024-02-30"}, "must be a date such as 2024-10-27"),
        ({"day": AUTUMN, "days": 0}, "at least 1"),
        ({"day": AUTUMN, "days": 10**12}, "must stay within 1900 to 2999"),
        ({"prices": "nowhere.csv"}, "cannot read nowhere.csv"),
    ],
)
def test_a_flag_with_nothing_to_apply_to_is_refused(how, message):
    assert message in refusal(small_case(), **how)


@pytest.mark.parametrize("document", [b"[]", b'{"markets": 3}', b'{"markets": [3]}', b'{"markets": [3, []]}'])
def test_a_malformed_case_is_still_only_refused(document):
    assert faults_of(document, prices=PRICES)
