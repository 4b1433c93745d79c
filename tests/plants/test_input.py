"""What is refused in a plant, and what is warned of."""

import pytest

from forebay import CaseError
from forebay.case.warnings import case_warnings

from ..engine.parts import case_of, lake, psh_unit
from .parts import basin, into_basin, pump, turbine


def banded(*bands, unit=None):
    return lake(unit or psh_unit(), head_bands=[{"from_mwh": 10} | band for band in bands])


@pytest.mark.parametrize(
    ("plant", "pointer", "words"),
    [
        (lake({"id": "u1"}), "units/0", "needs a range and an efficiency"),
        (lake(psh_unit(pump_efficiency=None)), "units/0/pump_efficiency", "is required"),
        (lake(psh_unit(gen_max_mw=None)), "units/0/gen_max_mw", "is required"),
        (lake(turbine(initial_mode="pump")), "units/0/initial_mode", "needs a pump"),
        (lake(turbine(pump_trips=True)), "units/0/pump_trips", "needs a pump"),
        (lake(pump(offline_reserve_mw=[0, 5])), "units/0/offline_reserve_mw", "needs a turbine"),
        (lake(short_circuit=True, changeover_hours=1), "changeover_hours", "short_circuit"),
        (lake(flows_to={"plant": "sea"}), "flows_to/plant", "'sea' is not the id of a plant"),
        (lake(flows_to={"plant": "lake"}), "flows_to/plant", "loop: lake → lake"),
        (
            lake(reservoir={"in_transit": [{"mwh": 1, "from_hours": 2, "until_hours": 2}]}),
            "reservoir/in_transit/0/until_hours",
            "after from_hours",
        ),
        (banded({"unit": "u9"}), "head_bands/0/unit", "not the id of a unit"),
        (banded({}, {}), "head_bands/1/from_mwh", "entry 0 is already"),
        (banded({"pump_max_mw": 40}), "head_bands/0/pump_max_mw", "pump_min_mw (50) is above"),
        (
            banded({"gen_min_mw": 30}, {"from_mwh": 20, "gen_max_mw": 25}),
            "head_bands/1/gen_max_mw",
            "gen_min_mw (30) is above",
        ),
        (banded({"pump_max_mw": 40}, unit=turbine()), "head_bands/0/pump_max_mw", "needs a pump"),
        (banded({"drawn_per_mwh_generated": 0.7}), "head_bands/0/drawn_per_mwh_generated", "create energy"),
        (
            banded({"gen_efficiency": 1, "drawn_per_mwh_generated": 1}),
            "head_bands/0/gen_efficiency",
            "only one",
        ),
        (banded(*({"from_mwh": level} for level in range(21))), "head_bands", "more than 20"),
        (banded({"from_mwh": [1]}), "head_bands/0/from_mwh", "must be a number"),
        (lake(head_bands=[7]), "head_bands/0", "must be an object"),
        (lake(flows_to="basin"), "flows_to", "must be an object"),
    ],
)
def test_a_faulty_plant(plant, pointer, words):
    with pytest.raises(CaseError) as caught:
        case_of([0, 0], [], plant)
    (fault,) = caught.value.faults
    assert fault.pointer == f"/psh_plants/0/{pointer}"
    assert words in fault.message


def test_a_loop_is_named_in_the_order_of_its_flow():
    plants = [lake(id=id, flows_to={"plant": lower}) for id, lower in ("xa", "ab", "bc", "ca")]
    with pytest.raises(CaseError, match="loop: a → b → c → a"):
        case_of([0], [], *plants)


TRIPPED = turbine(min_run_hours=3, initial_mode="gen", initial_hours=1, available=[True, False])


@pytest.mark.parametrize(
    ("plant", "pointer", "words"),
    [
        (lake(TRIPPED), "units/0/available", "outage from period 1 is taken as a trip"),
        (lake(short_circuit=True), "short_circuit", "two units"),
        (banded({"from_mwh": 1001}), "head_bands/0/from_mwh", "never holds"),
        (banded({"pump_efficiency": 0.6, "drawn_per_mwh_generated": 0.7}), "head_bands", "create energy"),
    ],
)
def test_a_doubtful_plant(plant, pointer, words):
    (warning,) = case_warnings(case_of([0, 0], [], plant))
    assert warning.pointer == f"/psh_plants/0/{pointer}"
    assert words in warning.message


@pytest.mark.parametrize(
    "plants",
    [
        [lake(TRIPPED | {"initial_hours": 2})],
        [lake(turbine(pump_min_mw=0, pump_max_mw=0), pump("u2"))],
        [lake(flows_to=into_basin()), basin(0, turbine(gen=(20, 50)), max_mwh=0)],
    ],
)
def test_plants_that_give_no_cause_for_doubt(plants):
    assert case_warnings(case_of([0, 0], [], *plants)) == []
