import subprocess
import sys

from forebay.case.resources import RESOURCES
from forebay.verifier.resources import RESOURCE_CHECKS


def test_the_verifier_loads_nothing_of_the_model():
    script = "import sys, forebay.verifier; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    parts = {name.split(".")[1] for name in loaded.split() if name.startswith("forebay.")}
    assert parts == {"case", "errors", "result", "verifier"}
    assert not {"forebay.case.periods", "linopy"} & set(loaded.split())


def test_every_kind_of_resource_is_checked():
    assert tuple(check.resource for check in RESOURCE_CHECKS) == RESOURCES
