"""A client for a running service. It rides out restarts, and never queues a case twice."""

import gzip
import json
import math
import os
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, Self
from urllib.parse import quote

import httpx

from .case import Case, case_document
from .errors import Finding
from .formats.load import Location, Plants, load_case
from .result import Result
from .service.http_settings import HttpSettingError, client_arguments, proxy_variable
from .service.jobs.job import Job, Priority

_WORTH_RETRYING = (429, 502, 503, 504)
_LONGEST_WAIT_S = 30.0


class ServiceError(RuntimeError):
    """The service refused a request or could not be reached, in which case `status` is None."""

    def __init__(self, message: str, status: int | None = None, faults: Sequence[Finding] = ()) -> None:
        super().__init__("\n".join([message, *map(str, faults)]))
        self.status = status
        self.faults = list(faults)


class Client:
    """Each call is retried for up to `retry_for_s` while the service is away, restarting or full."""

    def __init__(
        self, url: str = "http://127.0.0.1:8000", *, api_key: str | None = None, retry_for_s: float = 60
    ) -> None:
        headers = {b"Authorization": f"Bearer {api_key.strip()}".encode()} if api_key else {}
        try:
            base_url = httpx.URL(url)
        except httpx.InvalidURL as error:
            raise ServiceError(f"The service's URL is not valid: {error}.") from None
        if base_url.scheme not in ("http", "https"):
            raise ServiceError("The service's URL must start with http:// or https://.")
        try:
            self._http = httpx.Client(
                base_url=base_url,
                headers=headers,
                timeout=httpx.Timeout(150, connect=5),
                **client_arguments(base_url),
            )
        except HttpSettingError as error:
            raise ServiceError(f"{error}.") from None
        self._route = base_url.netloc.decode()
        if variable := proxy_variable(base_url):
            self._route += f" through the proxy in {variable}"
        self._retry_for_s = retry_for_s

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def submit(
        self,
        case: Case | str | os.PathLike[str] | bytes | dict[str, Any],
        *,
        plants: Plants | None = None,
        prices: Location | bytes | None = None,
        price_column: str | None = None,
        day: date | str | None = None,
        days: int | None = None,
        options: Mapping[str, Any] | None = None,
        no_network: bool = False,
        labels: Sequence[str] = (),
        priority: Priority = "normal",
        warm_start: str | None = None,
        webhook: str | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Queue a case, or anything that `load_case` reads. `warm_start` is an earlier job's id.

        Plants, prices and days are as for `load_case`, and are read here. Give an `idempotency_key` to get
        the same job when your own program runs again.
        """
        if not isinstance(case, Case) or any(
            x is not None for x in (plants, prices, price_column, day, days)
        ):
            case = load_case(
                case_document(case) if isinstance(case, Case) else case,
                plants=plants,
                prices=prices,
                price_column=price_column,
                day=day,
                days=days,
                no_network=no_network,
            )
        document = case_document(case)
        query = {
            **(options or {}),
            "label": [labels] if isinstance(labels, str) else list(labels),
            "no_network": no_network or None,
            "priority": priority,
            "warm_start": warm_start,
            "webhook": webhook,
        }
        reply = self._request(
            "POST",
            "/v1/jobs",
            params={name: value for name, value in query.items() if value is not None},
            content=gzip.compress(json.dumps(document).encode(), compresslevel=3),
            headers={
                b"Content-Type": b"application/json",
                b"Content-Encoding": b"gzip",
                b"Idempotency-Key": (idempotency_key or uuid.uuid4().hex).encode(),
            },
        )
        return _job_in(reply)

    def job(self, job_id: str) -> Job:
        return _job_in(self._request("GET", _path(job_id)))

    def wait(self, job_id: str, timeout_s: float = math.inf) -> Job:
        """The job once it has ended, in whatever state. After `timeout_s`, TimeoutError; the job goes on."""
        deadline = time.monotonic() + timeout_s
        while True:
            wait_s = min(max(deadline - time.monotonic(), 0), _LONGEST_WAIT_S)
            job = _job_in(self._request("GET", _path(job_id), params={"wait": wait_s}))
            if job.has_ended:
                return job
            if time.monotonic() >= deadline:
                raise TimeoutError(f"Job {job_id} is still {job.state} after {timeout_s:g} s.")

    def follow(self, job_id: str) -> Iterator[Job]:
        """The job now and on each change. The last one has ended."""
        last = None
        while True:
            for job in self._events(job_id):
                if job != last:
                    yield (last := job)
                if job.has_ended:
                    return
            time.sleep(0.5)

    def cancel(self, job_id: str) -> Job:
        """Stop the job and return it once it has stopped. Its best schedule, if any, is its result."""
        self._request("POST", _path(job_id) + "/cancel")
        return self.wait(job_id)

    def result(self, job_id: str) -> Result:
        """Raises ServiceError, with status 409 and the reason, while or if there is none."""
        return Result.model_validate_json(self._request("GET", _path(job_id) + "/result").content)

    def workbook(self, job_id: str) -> bytes:
        """The result as the content of an .xlsx file. Raises as `result` does."""
        return self._request("GET", _path(job_id) + "/result.xlsx").content

    def _events(self, job_id: str) -> Iterator[Job]:
        yield self.job(job_id)
        with suppress(httpx.TransportError), self._http.stream("GET", _path(job_id) + "/events") as stream:
            for line in stream.iter_lines():
                if line.startswith("data:"):
                    with suppress(ValueError):  # A stream that is cut may end in half a line.
                        yield Job.model_validate_json(line.removeprefix("data:"))

    def _request(self, method: str, path: str, **details: Any) -> httpx.Response:
        give_up_at, pause_s = math.inf, 0.1
        while True:
            asked_pause_s = 0
            try:
                reply = self._http.request(method, path, **details)
            except httpx.LocalProtocolError:
                raise ServiceError("A key holds characters that cannot go in a header.") from None
            except httpx.TransportError as cause:
                error = ServiceError(f"Cannot reach the service at {self._route}: {cause}")
            else:
                if reply.is_success:
                    return reply
                error = _refusal(reply)
                if reply.status_code not in _WORTH_RETRYING:
                    raise error
                with suppress(ValueError):
                    asked_pause_s = int(reply.headers.get("Retry-After", ""))
            give_up_at = min(give_up_at, time.monotonic() + self._retry_for_s)
            if (left_s := give_up_at - time.monotonic()) <= 0:
                raise error
            time.sleep(min(max(pause_s, asked_pause_s), left_s))
            pause_s = min(2 * pause_s, 5)


def _path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


def _job_in(reply: httpx.Response) -> Job:
    try:
        return Job.model_validate_json(reply.content)
    except ValueError:
        raise ServiceError("The reply is not a job. Is this a Forebay service?", reply.status_code) from None


def _refusal(reply: httpx.Response) -> ServiceError:
    try:
        problem = reply.json()
        faults = [Finding.model_validate(fault) for fault in problem.get("errors", [])]
        return ServiceError(str(problem["detail"]), reply.status_code, faults)
    except (ValueError, KeyError, AttributeError, TypeError):
        return ServiceError(
            f"The service answered {reply.status_code} {reply.reason_phrase}.", reply.status_code
        )
