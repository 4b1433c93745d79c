"""Cost and bound over time."""

from itertools import pairwise

import redis
from forebay.worker.history import extended

from forebay import Progress

from .cases import endless, has_schedule, tiny


def test_a_long_history_is_thinned_and_keeps_its_ends():
    points = []
    for second in range(1000):
        points = extended(points, Progress(phase="proof", elapsed_s=second, lower_bound=second))
    times_s = [point.elapsed_s for point in points]
    assert (len(times_s), times_s[0], times_s[-1]) == (200, 0, 999)
    assert max(later - earlier for earlier, later in pairwise(times_s)) <= 10
    assert extended(points, Progress(phase="proof", elapsed_s=1001, lower_bound=999)) == points


def test_it_closes_in_ends_at_the_result_and_is_erased_with_the_job(service):
    id = service.submit(endless())
    service.job_when(id, lambda job: has_schedule(job) and job["progress"]["gap"])
    service.http.post(f"/v1/jobs/{id}/cancel")
    service.ended(id)
    points = service.http.get(f"/v1/jobs/{id}/history").json()["points"]
    assert len(points) >= 2
    assert points[-1]["best_cost"] == service.result(id)["total_cost"]
    assert all(earlier["elapsed_s"] < later["elapsed_s"] for earlier, later in pairwise(points))
    costs = [point["best_cost"] for point in points if point["best_cost"] is not None]
    assert all(later <= earlier * (1 + 1e-9) for earlier, later in pairwise(costs))
    service.http.delete(f"/v1/jobs/{id}")
    with redis.Redis.from_url(service.store_url) as store:
        assert store.keys(f"forebay:*{id}*") == []


def test_a_queued_job_has_none(api_alone):
    assert api_alone.http.get(f"/v1/jobs/{api_alone.submit(tiny())}/history").json() == {"points": []}
