"""A kind of resource that no output has heard of."""

import re
from dataclasses import replace

import pytest

from forebay import Case, Result
from forebay.case.resources.kinds import RESOURCES
from forebay.cli.summary import print_summary
from forebay.output.figures import members as kinds
from forebay.output.report import render_report
from forebay.output.tidy import result_csv
from forebay.result import Account, CostBreakdown, Settlement
from forebay.result.member import MemberSchedule

from .samples import flexible
from .test_report import Page


class Ferry(MemberSchedule):
    mw: list[float]
    docked: list[bool]


class FerryCosts(CostBreakdown):
    ferry_wear: float


class FerrySettlement(Settlement):
    ferries: list[Account]


class FerryCase(Case):
    ferries: list[Ferry]


class FerryResult(Result):
    ferries: list[Ferry]


@pytest.fixture
def with_a_ferry(monkeypatch):
    declared = replace(RESOURCES[0], field="ferries", kind="ferry", noun="ferry")
    monkeypatch.setattr(kinds, "RESOURCES", (*RESOURCES, declared))
    case, result = flexible()
    ferries = [Ferry(id="ampere", mw=[12, -5], docked=[True, False])]
    money = {
        "cost_breakdown": FerryCosts(**dict(result.cost_breakdown), ferry_wear=77),
        "settlement": FerrySettlement(**dict(result.settlement), ferries=result.settlement.batteries),
    }
    return (
        FerryCase.model_construct(**dict(case), ferries=ferries),
        FerryResult(**dict(result) | money, ferries=ferries),
    )


def test_it_is_in_the_csv(with_a_ferry):
    assert [line for line in result_csv(*with_a_ferry).splitlines() if "ampere" in line] == [
        "0,ferry,,ampere,,mw,12.0",
        "1,ferry,,ampere,,mw,-5.0",
        "0,ferry,,ampere,,docked,1",
        "1,ferry,,ampere,,docked,0",
    ]


def test_it_is_in_the_report(with_a_ferry):
    html = render_report(*with_a_ferry)
    texts = Page(html).texts
    assert "· 1 ferry ·" in html
    assert texts.count("Ferries") == 2  # The legend of the dispatch, and its own section.
    assert {"ampere", "7.0", "Ferry wear", "77.00", "Ferries (1)"} <= set(texts)


def test_it_is_in_the_summary(with_a_ferry, capsys):
    print_summary(*with_a_ferry)
    shown = capsys.readouterr().out
    assert re.search(r"Ferries +Price/MWh\n.*\n.* 12\.0 +35\.00\n.* -5\.0 +35\.00", shown)
    assert re.search(r"^ampere +7\.0", shown, re.MULTILINE)
