import subprocess
import sys
from pathlib import Path

from forebay import verifier
from forebay.case.resources.kinds import RESOURCES
from forebay.verifier.resources.kinds import RESOURCE_CHECKS


def test_the_verifier_loads_nothing_of_the_model():
    script = "import sys, forebay.verifier.network.branches; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    parts = {name.split(".")[1] for name in loaded.split() if name.startswith("forebay.")}
    # `arrays` holds only the type aliases that the case's modules use.
    assert parts == {"arrays", "case", "errors", "result", "verifier"}
    assert not {"forebay.case.periods", "linopy"} & set(loaded.split())


def test_the_verifier_works_out_the_network_for_itself():
    for path in Path(verifier.__file__).parent.rglob("*.py"):
        assert not [
            name for name in (".outages import", "Wiring", "bus_demand_mw") if name in path.read_text()
        ]


def test_the_verifier_does_not_take_the_models_scale():
    for path in Path(verifier.__file__).parent.rglob("*.py"):
        assert not [name for name in ("case.scale", "case.reach", "ratings_mw") if name in path.read_text()]


def test_every_kind_of_resource_is_checked():
    assert tuple(check.resource for check in RESOURCE_CHECKS) == RESOURCES
