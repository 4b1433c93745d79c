"""A job's search reads its matrix from linopy. Other solves skip that, as the matrix is the same."""

from dataclasses import fields

import numpy as np
import pytest

from forebay import load_case
from forebay.engine.build import build_model
from forebay.engine.linopy_model import through_linopy
from scripts.rig import Serve
from tests.engine.parts import FORMULATIONS, case_of, thermal, with_options

from .cases import EXAMPLE, composed_case

BENT = [{"mw": mw, "cost": cost} for mw, cost in ((0, 0), (40, 1200), (80, 1600), (100, 2600))]
UNUSUAL = [
    case_of([0]),
    case_of([40, 50], [thermal("bent", 0, cost={"points": BENT}), thermal("plain", 20)]),
    case_of([5], [thermal("coal", 10)], reserves=[{"id": "none", "requirement_mw": 0.1, "eligible": []}]),
    *(with_options(load_case(EXAMPLE), formulation=name) for name in FORMULATIONS[:2]),
]


@pytest.mark.parametrize("case", [*UNUSUAL, *map(composed_case, range(24))], ids=lambda _: "")
def test_the_program_from_linopy_is_the_builders_to_the_last_bit(case):
    model = build_model(case)
    read = through_linopy(model)
    for name in {field.name for field in fields(read)} - {"matrix"}:
        np.testing.assert_array_equal(getattr(read, name), getattr(model.program, name), name, strict=True)
    for name in ("shape", "indptr", "indices", "data"):
        np.testing.assert_array_equal(
            getattr(read.matrix, name), getattr(model.program.matrix, name), name, strict=True
        )


FORBID_BASE = """
import sys

if "forebay.worker" in sys.orig_argv:
    import linopy

    add_objective = linopy.Model.add_objective

    def add_objective_and_forbid_base(model, expression):
        add_objective(model, expression)
        on = model.variables["thermal_on"]
        on.update(upper=on.upper.where(on.coords["thermal"] != "base", 0))

    linopy.Model.add_objective = add_objective_and_forbid_base
"""


def test_a_posted_case_is_solved_from_its_linopy_model(tmp_path, monkeypatch):
    """Only the worker's linopy model is changed, and the peaker then serves the 80 MW in place of base."""
    (tmp_path / "sitecustomize.py").write_text(FORBID_BASE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    with Serve(tmp_path) as service:
        case = {"demand_mw": [80], "thermal_units": [thermal("base", 10), thermal("peaker", 50)]}
        result = service.result(service.submit(case))
    assert (result["status"], result["total_cost"]) == ("optimal", 4000)
    assert 0 < result["stats"]["seconds"]["linopy"] < result["stats"]["seconds"]["total"]
