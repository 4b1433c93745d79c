import json
from pathlib import Path

import pytest

from ..formats.price_files import AUTUMN, periods, smard_german
from ..formats.samples import battery

FLAGS = ("--prices", "prices.csv", "--price-column", "Deutschland", "--day", AUTUMN)


@pytest.fixture
def forebay(forebay):
    Path("prices.csv").write_bytes(smard_german(periods("2024-10-26", 4)))
    Path("cell.json").write_text(json.dumps({"batteries": [battery() | {"initial_mwh": 7.5}]}))
    return forebay


def test_every_command_reads_a_case_with_its_prices(forebay):
    assert forebay("solve", "cell.json", *FLAGS, "--gap", "0", "-o", "result.json").exit_code == 0
    # Prices rise from 24 to 48, so it fills up first and empties last.
    bought, sold = 5 * 24 + 5 * 25 + (12.5 / 0.9 - 10) * 26, 6 * 48 + 6 * 47 + 4 * 46
    assert json.loads(Path("result.json").read_text())["total_cost"] == pytest.approx(bought - sold)
    assert forebay("verify", "cell.json", "result.json", *FLAGS).exit_code == 0
    assert forebay("verify", "cell.json", "result.json", *FLAGS[:-1], "2024-10-28").exit_code == 1
    assert forebay("export", "cell.json", "model.lp", *FLAGS).exit_code == 0
    carried = json.loads(forebay("carry", "cell.json", "result.json", "cell.json", *FLAGS).stdout)
    assert (carried["start"], carried["batteries"][0]["initial_mwh"]) == ("2024-10-28T00:00:00+01:00", 0)
    early = forebay("carry", "cell.json", "result.json", "cell.json", *FLAGS, "--periods", "24")
    assert (early.exit_code, "not at 23:00" in early.stderr) == (2, True)


def test_the_owners_template_takes_any_days(forebay):
    assert forebay("example", "--owner", "-o", "plant.xlsx").exit_code == 0
    case = json.loads(forebay("convert", "plant.xlsx", *FLAGS, "--days", "2").stdout)
    assert case["markets"][0]["price_per_mwh"] == list(range(24, 73))


def test_the_prices_are_not_overwritten(forebay):
    refused = forebay("solve", "cell.json", *FLAGS, "-o", "prices.csv")
    assert (refused.exit_code, "it is an input" in refused.stderr) == (2, True)
