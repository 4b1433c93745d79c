import pytest

from forebay import load_case
from forebay.case import case_document
from forebay.case.derived.window import window

from ..formats.samples import case_with_every_field


def test_every_list_by_period_is_cut_and_the_case_is_untouched():
    case = load_case(case_with_every_field())
    before = case_document(case)
    cut = window(case, 1, 3)
    # Validation holds every list to the horizon.
    assert load_case(case_document(cut)).periods == 2
    assert (cut.demand_mw, cut.times) == (case.demand_mw[1:], case.times[1:])
    assert cut.start.isoformat() == "2026-03-29T01:30:00+02:00"
    assert case_document(case) == before == case_document(window(case, 0, 3))


@pytest.mark.parametrize(("first", "stop"), [(-1, 1), (1, 1), (0, 4)])
def test_the_periods_must_be_the_cases(first, stop):
    with pytest.raises(ValueError, match="not among"):
        window(load_case({"demand_mw": [0, 0, 0]}), first, stop)
