import json
from pathlib import Path

import pytest

TRIANGLE = str(Path(__file__).parents[1] / "formats" / "triangle.m")


def test_every_command_reads_a_case_on_one_bus(forebay):
    assert forebay("solve", TRIANGLE, "--no-network", "-o", "result.json").exit_code == 0
    # Without its line's limit, the dear unit stays at its minimum.
    assert json.loads(Path("result.json").read_text())["total_cost"] == pytest.approx(1400 + 300 + 100)
    assert forebay("verify", TRIANGLE, "result.json", "--no-network").exit_code == 0
    assert forebay("verify", TRIANGLE, "result.json").exit_code == 1
    assert forebay("export", TRIANGLE, "model.lp", "--no-network").exit_code == 0
    for command in (["convert", TRIANGLE], ["carry", TRIANGLE, "result.json", TRIANGLE]):
        assert "network" not in json.loads(forebay(*command, "--no-network").stdout)


def test_the_example_can_have_a_network(forebay):
    assert len(json.loads(forebay("example", "--buses", "4").stdout)["network"]["buses"]) == 4
