import pytest
from matplotlib.axes import Axes

from forebay import solve
from forebay.output.charts.system import dispatch_chart
from forebay.output.precision import precision_of

from ..engine.parts import battery, case_of


def test_daily_means_keep_what_is_taken_below_zero(monkeypatch):
    # Each day it takes 100 MWh in two hours, and gives 80 back.
    prices = [10, 10, *[100] * 22] * 42
    market = {"id": "m", "price_per_mwh": prices}
    case = case_of([0] * len(prices), batteries=[battery(max_mwh=80)], markets=[market])
    drawn = []
    monkeypatch.setattr(
        Axes, "stairs", lambda _, tops, edges, baseline, **style: drawn.append((baseline, tops))
    )
    dispatch_chart(case, solve(case), [], precision_of(case))
    for (bases, tops), mwh in zip(drawn[:2], (80, -100), strict=True):
        assert list(bases) == pytest.approx([0] * 42)
        assert list(tops) == pytest.approx([mwh / 24] * 42)
