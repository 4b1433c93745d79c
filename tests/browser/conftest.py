"""One service and one Chromium for all of these tests, and a tab that fails a test if it misbehaves."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from scripts.rig import Serve

from ..release.support import KEY, V1
from ..service.conftest import emptied_afterwards

PATIENCE_MS = 90_000
_OFFLINE = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
_REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation",
    (event) => console.error(`${event.violatedDirective} refused ${event.blockedURI}`))"""


@pytest.fixture(scope="package")
def _service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    shutil.unpack_archive(V1 / "store.zip", folder / "data")
    with Serve(folder, api_keys=KEY) as serve:
        serve.http.headers["Authorization"] = f"Bearer {KEY}"
        yield serve


@pytest.fixture
def service(_service):
    """With a key, and with the jobs that the last release stored."""
    with emptied_afterwards(_service):
        yield _service


@pytest.fixture(scope="package")
def browser():
    if not (program := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=_OFFLINE.split())
        # One profile, so that the plotting script is fetched and compiled once. A key belongs to a tab.
        yield chromium.new_context(viewport={"width": 1280, "height": 900})
        chromium.close()


@pytest.fixture
def stranger(browser, service):
    """A tab that has no key. It may break no rule of the policy, ask no other host, and leak no key."""
    page, errors, addresses = browser.new_page(), [], []
    page.set_default_timeout(PATIENCE_MS)
    page.add_init_script(_REPORT_VIOLATIONS)
    page.on("pageerror", lambda error: errors.append(error.stack))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("request", lambda request: addresses.append(request.url))
    page.on("framenavigated", lambda frame: addresses.append(frame.url))
    page.goto(service.url)
    yield page
    page.close()
    # Chromium logs each refusal, and each call made while the service is away.
    assert [error for error in errors if not error.startswith("Failed to load resource")] == []
    own = (f"{service.url}/", f"blob:{service.url}/", "data:")
    assert [address for address in addresses if not address.startswith(own) or KEY in address] == []


@pytest.fixture
def page(stranger):
    """At the first view, with the key given."""
    stranger.get_by_label("API key").fill(KEY)
    stranger.keyboard.press("Enter")
    expect(stranger.get_by_role("dialog")).to_be_hidden()
    return stranger
