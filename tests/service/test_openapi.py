"""The OpenAPI file is current, its examples work, and the service keeps to it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from .cases import TINY_COST, tiny
from .conftest import KEY

FILE = Path(__file__).parents[2] / "openapi" / "openapi.json"
DOCUMENT = json.loads(FILE.read_text(encoding="utf-8"))
NEED_A_WORKER = r"readyz|\{id\}"


def example(path):
    return DOCUMENT["paths"][path]["post"]["requestBody"]["content"]["application/json"]["example"]


def test_the_file_is_current(api_alone):
    assert api_alone.http.get("/openapi.json").json() == DOCUMENT, "run python scripts/openapi.py"


def test_the_examples_work(service):
    assert service.result(service.submit(example("/v1/jobs")))["total_cost"] == pytest.approx(TINY_COST)
    assert service.http.post("/v1/cases/validate", json=example("/v1/cases/validate")).json()["valid"]
    verdict = service.http.post("/v1/schedules/verify", json=example("/v1/schedules/verify")).json()
    assert verdict == {"valid": True, "violations": [], "total_cost": pytest.approx(TINY_COST)}


def test_the_docs_page_loads_everything_from_the_service(api_alone):
    page = api_alone.http.get("/docs").text
    assert "//" not in re.sub(r"<!--.*?-->", "", page)
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) == 3
    assert all(api_alone.http.get(asset).status_code == 200 for asset in assets)


def schemathesis(serve, folder, *arguments):
    checks = (
        "not_a_server_error,status_code_conformance,content_type_conformance,"
        "response_headers_conformance,response_schema_conformance"
    )
    command = [Path(sys.executable).with_name("schemathesis"), "run", FILE, f"--url={serve.url}", "--seed=1"]
    options = [f"--checks={checks}", "--suppress-health-check=all", f"--header=Authorization: Bearer {KEY}"]
    run = subprocess.run([*command, *options, *arguments], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_schemathesis_finds_no_server_error_or_mismatch(api_alone, tmp_path):
    """Webhooks are off here, so no URL that it makes up is called."""
    schemathesis(
        api_alone, tmp_path, "--phases=examples,fuzzing", "-n8", f"--exclude-path-regex={NEED_A_WORKER}"
    )


def test_schemathesis_finds_none_on_a_finished_job(service, tmp_path):
    job_id = service.submit(tiny())
    service.ended(job_id)
    (tmp_path / "schemathesis.toml").write_text(
        f'[parameters]\n"path.id" = "{job_id}"\n"path.other" = "{job_id}"\n'
    )
    schemathesis(service, tmp_path, "--phases=fuzzing", "-n3", f"--include-path-regex={NEED_A_WORKER}")
