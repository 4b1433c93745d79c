"""Imports run one way, down the table in architecture.md."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "forebay"
LAYERS = {
    "": "cli bench client service output formats rolling engine carry verifier result case",
    "engine": "entry flow diagnosis answer build search pricing rules resources model solvers",
}


def imports(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{name.name}." for name in node.names)


@pytest.mark.parametrize("folder", LAYERS)
def test_no_layer_imports_one_above_it(folder):
    order, prefix = LAYERS[folder].split(), ".".join(filter(None, ("forebay", folder)))
    for rank, layer in enumerate(order):
        paths = [*(PACKAGE / folder).glob(f"{layer}.py"), *(PACKAGE / folder / layer).rglob("*.py")]
        assert paths, layer
        above = tuple(f"{prefix}.{name}." for name in order[:rank])
        assert [(path.name, name) for path in paths for name in imports(path) if name.startswith(above)] == []
