"""A name for everything that machine code depends on: sources, compiler and processor."""

import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import llvmlite  # type: ignore[import-untyped]
import numba
import numpy as np
from llvmlite import binding

_NUMBA_SETTINGS = (
    "OPT",
    "BOUNDSCHECK",
    "LOOP_VECTORIZE",
    "SLP_VECTORIZE",
    "DEBUGINFO_DEFAULT",
    "DISABLE_JIT",
    "CPU_NAME",
    "CPU_FEATURES",
    "ENABLE_AVX",
)
# Patterns, because parsing the files would slow every start. A false match only widens the key.
_DECORATOR = re.compile(r"@(?:\w+\.)*compiled")
_IMPORT = re.compile(r"^[ \t]*(?:from (\.*)([\w.]*) )?import (\([^)]*\)|.*)", re.MULTILINE)


def code_key(package: Path) -> str:
    parts = (
        sorted(_sources(package).items()),
        (sys.version, sys.flags.optimize, numba.__version__, llvmlite.__version__, np.__version__),
        [getattr(numba.config, name, None) for name in _NUMBA_SETTINGS],
        (binding.get_process_triple(), binding.get_host_cpu_name(), _processor_features()),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _processor_features() -> str:
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on every platform, and numba then uses none.
        return ""


def _sources(package: Path) -> dict[tuple[str, ...], str]:
    """By path: each file with a compiled function, and all of the package that those lead to by imports.

    Numba copies callees and constants into the caller's code, wherever they were defined.
    """
    texts: dict[tuple[str, ...], str] = {}
    for path in package.rglob("*.py"):
        with suppress(OSError):  # An editor's dangling link, or an upgrade in progress.
            module = path.relative_to(package.parent).with_suffix("").parts
            texts[module] = path.read_text(encoding="utf-8", errors="replace")
    found: dict[tuple[str, ...], str] = {}
    pending = [module for module, text in texts.items() if _DECORATOR.search(text)]
    while pending:
        module = pending.pop()
        if module in texts and module not in found:
            found[module] = texts[module]
            for imported in _imports(module, texts[module]):
                pending += [imported, (*imported, "__init__")]
    return found


def _imports(module: tuple[str, ...], text: str) -> Iterator[tuple[str, ...]]:
    """Whatever might be a module in each import statement."""
    for dots, origin, names in _IMPORT.findall(text):
        base = (*(module[: -len(dots)] if dots else ()), *filter(None, origin.split(".")))
        yield base
        for name in re.findall(r"[\w.]+", names):
            yield (*base, *name.split("."))
