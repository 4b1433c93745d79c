import json
from pathlib import Path

import pytest

from ..formats.pypsa_networks import triangle
from ..formats.samples import zipped
from .test_no_network import TRIANGLE


@pytest.mark.parametrize("case", [TRIANGLE, "pypsa.zip"], ids=["MATPOWER", "PyPSA"])
def test_the_commands_read_another_tools_network(forebay, case):
    Path("pypsa.zip").write_bytes(zipped(triangle()))
    assert forebay("solve", case, "-o", "result.json").exit_code == 0
    assert len(json.loads(Path("result.json").read_text())["lines"]) == 3
    assert forebay("verify", case, "result.json").exit_code == 0
    assert forebay("export", case, "model.lp").exit_code == 0
    assert len(json.loads(forebay("convert", case).stdout)["network"]["buses"]) == 3
