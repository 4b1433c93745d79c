"""Health checks and metrics."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

from fastapi import APIRouter, HTTPException
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.utils import floatToGoString
from pydantic import BaseModel

from forebay.service.jobs import metrics
from forebay.service.jobs.reader import Census

from ..problems import documented
from ..service import ServiceDep
from .dependencies import Owner

router = APIRouter(tags=["operations"])

_OUTCOMES = ("optimal", "feasible", "infeasible", "no_solution", "failed", "cancelled")


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz")
async def check_alive() -> Health:
    """The API is alive."""
    return Health(status="ok")


@router.get("/readyz", responses=documented(503))
async def check_ready(service: ServiceDep) -> Health:
    """The store is reachable and a worker is present."""
    if not (await service.reader.census()).workers:
        raise HTTPException(503, "No worker is present.", {"Retry-After": "1"})
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse, responses=documented(401, 503))
async def get_metrics(_: Owner, service: ServiceDep) -> PlainTextResponse:
    """Prometheus metrics for the whole service."""
    text = generate_latest(_Collector(await service.reader.census()))
    return PlainTextResponse(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass(frozen=True)
class _Collector:
    census: Census

    def collect(self) -> Iterator[Metric]:
        census, totals = self.census, self.census.totals
        depth = GaugeMetricFamily("forebay_queue_depth", "Jobs waiting.", labels=["priority"])
        for priority, count in census.queued.items():
            depth.add_metric([priority], count)
        yield depth
        yield GaugeMetricFamily("forebay_jobs_running", "Jobs being solved.", census.running)
        yield GaugeMetricFamily("forebay_workers", "Workers present.", census.workers)
        yield CounterMetricFamily("forebay_jobs_accepted", "Jobs accepted.", totals.get("accepted", 0))
        yield CounterMetricFamily("forebay_crashes", "Attempts that crashed.", totals.get("crashes", 0))
        ended = CounterMetricFamily("forebay_jobs_ended", "Jobs that have ended.", labels=["outcome"])
        for outcome in _OUTCOMES:
            ended.add_metric([outcome], totals.get(f"outcome:{outcome}", 0))
        yield ended
        for histogram in (metrics.WAIT, metrics.SOLVE, metrics.GAP):
            bounds, counts = map(floatToGoString, histogram.bounds), accumulate(histogram.counts(totals))
            yield HistogramMetricFamily(
                f"forebay_{histogram.name}",
                histogram.description,
                buckets=list(zip(bounds, counts, strict=True)),
                sum_value=histogram.sum(totals),
            )
