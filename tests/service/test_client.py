"""The Python client, `forebay submit` and the examples."""

import json
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from typer.testing import CliRunner

from forebay import Client, ServiceError, load_case, verify
from forebay.cli.app import build_app
from scripts.rig import FOREBAY, environment, until

from .cases import TINY_COST, endless, has_schedule, tiny
from .conftest import KEY

EXAMPLES = Path(__file__).parents[2] / "examples"


@contextmanager
def gateway_that_loses_replies(serve, lost):
    """It passes every POST on to the service, but hangs up instead of returning the first replies."""
    to_lose = iter([True] * lost)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            reply = serve.http.post(self.path, content=body, headers=dict(self.headers))
            if not next(to_lose, False):
                self.send_response(reply.status_code)
                self.end_headers()
                self.wfile.write(reply.content)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_submit_follow_and_fetch(service):
    with Client(service.url) as client:
        job = client.submit(tiny(), options={"formulation": "presolved"}, labels=["é"], idempotency_key="é 1")
        *earlier, last = client.follow(job.id)
        result = client.result(job.id)
    assert not any(seen.has_ended for seen in earlier)
    assert (last.state, last.labels, result.psh_plants[0].formulation) == ("finished", ["é"], "presolved")
    assert verify(load_case(tiny()), result).total_cost == pytest.approx(TINY_COST)


def test_retries_after_lost_replies_queue_one_job(api_alone):
    with gateway_that_loses_replies(api_alone, lost=2) as url, Client(url, api_key=KEY) as client:
        job = client.submit(tiny())
    assert [listed["id"] for listed in api_alone.http.get("/v1/jobs?state=queued").json()["jobs"]] == [job.id]


def test_a_service_that_never_answers_is_given_up_on(api_alone):
    with (
        gateway_that_loses_replies(api_alone, lost=100) as url,
        Client(url, retry_for_s=0.3) as client,
        pytest.raises(ServiceError, match="Cannot reach") as caught,
    ):
        client.submit(tiny())
    assert caught.value.status is None


def test_refusals_timeouts_and_cancelling(api_alone):
    with Client(api_alone.url, api_key=KEY) as client:
        with pytest.raises(ServiceError, match="at most 100") as caught:
            client.submit(tiny(), options={"time_limit_s": 101})
        assert (caught.value.status, caught.value.faults[0].pointer) == (422, "/options/time_limit_s")
        job = client.submit(tiny())
        with pytest.raises(TimeoutError, match="still queued"):
            client.wait(job.id, timeout_s=0.1)
        assert client.cancel(job.id).state == "cancelled"
        with pytest.raises(ServiceError, match="cancelled before"):
            client.result(job.id)


def submit(url, case, *arguments):
    return CliRunner().invoke(
        build_app(), ["submit", "-", f"--url={url}", *arguments], input=json.dumps(case)
    )


def test_the_submit_command_exits_as_solve_does(service, api_alone, tmp_path):
    run = submit(service.url, tiny(), "--json", "-o", str(tmp_path / "result.json"))
    assert run.exit_code == 0, run.output
    assert json.loads(run.stdout) == json.loads((tmp_path / "result.json").read_text())
    assert json.loads(run.stdout)["total_cost"] == pytest.approx(TINY_COST)
    assert submit(service.url, tiny(demand_mw=[200, 5000])).exit_code == 3
    assert submit(api_alone.url, tiny(), f"--api-key={KEY}", "--time-limit=101").exit_code == 2
    refused = submit(api_alone.url, tiny())
    assert refused.exit_code == 1
    assert "valid key" in refused.stderr


def test_ctrl_c_on_submit_cancels_and_keeps_the_best_schedule(service, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps(endless()))
    command = [*FOREBAY, "submit", tmp_path / "case.json", f"--url={service.url}", "--json", "--label=ctrl-c"]
    with subprocess.Popen(
        command,
        env=environment({}),
        stdout=subprocess.PIPE,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            [job] = until(lambda: service.http.get("/v1/jobs?label=ctrl-c").json()["jobs"], "the job")
            service.job_when(job["id"], has_schedule)
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, json.loads(output)["status"]) == (0, "feasible")
    assert service.ended(job["id"])["state"] == "cancelled"


def run_example(name, *arguments):
    command = [sys.executable, EXAMPLES / name, *arguments]
    return subprocess.check_output(command, env=environment({}), text=True, timeout=200)


def test_the_pipeline_chains_three_days_and_can_be_run_again(service):
    output = run_example("pipeline.py", service.url)
    assert output.count("optimal") == 3
    assert run_example("pipeline.py", service.url) == output

    jobs = service.http.get("/v1/jobs?label=day-ahead").json()["jobs"][::-1]
    assert [job["name"] for job in jobs] == ["day 1", "day 2", "day 3"]
    for today, tomorrow in ((0, 1), (1, 2)):
        result = service.result(jobs[today]["id"])
        case = service.http.get(f"/v1/jobs/{jobs[tomorrow]['id']}/case").json()
        level_mwh, coal_mw = result["psh_plants"][0]["level_mwh"][23], result["thermal_units"][0]["mw"][23]
        assert case["psh_plants"][0]["reservoir"]["initial_mwh"] == pytest.approx(level_mwh)
        assert case["thermal_units"][0]["initial"]["mw"] == pytest.approx(coal_mw)


def test_the_demo_prints_every_unit():
    case = load_case(EXAMPLES / "day-ahead.json")
    lines = run_example("demo.py").splitlines()
    header = next(line for line in lines if line.startswith("period"))
    assert all(unit.id in header for unit in (*case.thermal_units, *case.psh_plants[0].units))
    assert lines[lines.index(header) + case.periods].split()[0] == str(case.periods - 1)
    assert lines[-1].startswith("optimal")
