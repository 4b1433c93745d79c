"""What a worker concludes about two schedules does not depend on the currency."""

from types import SimpleNamespace

import pytest
from forebay.worker.attempt import Attempt, _as_good

from forebay import Progress, Result

pytestmark = pytest.mark.parametrize("scale", [1e-9, 1e-6, 1, 1e6])


def schedule(cost, **fields):
    return Result(status="feasible", total_cost=cost, **fields)


def gap_once_bound_is(bound, best):
    progress = Progress(phase="search", elapsed_s=1, lower_bound=bound)
    return Attempt._best_with_latest_bound(SimpleNamespace(_best=best, _result=None, _progress=progress)).gap


@pytest.mark.parametrize("cost", [100, -100])
def test_the_gap_is_a_share_of_the_cost(scale, cost):
    for earlier in ({}, {"lower_bound": (cost - 50) * scale, "gap": 0.5}):
        assert gap_once_bound_is((cost - 2) * scale, schedule(cost * scale, **earlier)) == pytest.approx(0.02)


def test_the_gap_of_a_free_schedule_keeps_the_floor_that_the_engine_used(scale):
    assert gap_once_bound_is(-scale, schedule(0, lower_bound=-4 * scale, gap=0.8)) == pytest.approx(0.2)
    assert gap_once_bound_is(scale, schedule(0)) == 0
    assert gap_once_bound_is(-scale, schedule(0)) is None


def test_only_rounding_is_forgiven(scale):
    assert _as_good(schedule(100.000001 * scale), schedule(100 * scale))
    assert not _as_good(schedule(100.01 * scale), schedule(100 * scale))
