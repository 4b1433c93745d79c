"""Public test systems, against bounds on their optima that were found with other models."""

import json

import pytest

from forebay import load_case, solve, verify
from forebay.bench.paper import PaperPlant

RTS = "pglib-uc/rts_gmlc-2020-07-06.json"


@pytest.mark.parametrize(("name", "gap"), [("cases/10_0_1-same4-24h-paper.json", 0.002), (RTS, 0.01)])
def test_the_answer_agrees_with_the_known_optimum(shared_data, name, gap):
    known = json.loads((shared_data / "optima.json").read_text())[name]
    result = solve(load_case(shared_data / name, options={"gap": gap, "threads": 1}))
    assert result.status == "optimal"
    assert result.total_cost >= known["lower"]
    assert result.total_cost * (1 - gap) <= result.lower_bound <= known["upper"]


def test_rts_with_a_four_unit_plant(shared_data):
    plant = PaperPlant.named("same4-lossy").document()
    case = load_case(shared_data / RTS, plants=[plant], options={"gap": 0.03, "threads": 1})
    result = solve(case)
    assert result.status == "optimal"
    assert verify(case, result).valid
    # The plant may stay idle, so it cannot raise the optimum.
    assert result.lower_bound <= json.loads((shared_data / "optima.json").read_text())[RTS]["upper"]
