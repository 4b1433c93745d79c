"""Every use of numba's private parts. They only save time, so all works without them.

Numba's public cache misses a change in a callee's file, fails on a damaged file, and unpickles from any
folder. Run tests/compiled/ before raising the cap on numba's version.
"""

import pickle
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numba

from .code_cache import CodeCache

try:
    from numba.core import compiler, cpu, serialize
    from numba.core.runtime.nrt import rtsys

    _rebuild, _reduce = attrgetter("CompileResult._rebuild", "CompileResult._reduce")(compiler)
    _dumps, _start_runtime = attrgetter("dumps")(serialize), attrgetter("initialize")(rtsys)
    attrgetter("no_cfunc_wrapper", "no_cpython_wrapper", "_nrt")(cpu.CPUTargetOptions)
    attrgetter("_cache.load_overload", "_cache.save_overload")(numba.njit(lambda: None))
    MISSING = ""
except (ImportError, AttributeError) as error:
    MISSING = str(error)


def lean_options(is_inner: bool) -> dict[str, bool]:
    if MISSING:
        return {}
    # Reference counts cost more than many an inner function's work, and none of those allocates.
    return {"no_cfunc_wrapper": True} | ({"no_cpython_wrapper": True, "_nrt": False} if is_inner else {})


def attach_cache(dispatcher: Any, cache: CodeCache, around_compiling: Callable[[], None]) -> None:
    if not MISSING:
        dispatcher._cache = _FunctionCache(dispatcher.py_func, cache, around_compiling)


class _FunctionCache:
    """A dispatcher asks this before it compiles a signature, and tells it afterwards."""

    cache_path = None

    def __init__(
        self, function: Callable[..., Any], cache: CodeCache, around_compiling: Callable[[], None]
    ) -> None:
        if function.__closure__:
            raise TypeError(f"{function.__qualname__} is a closure, so its name does not identify its code")
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._cache = cache
        self._around_compiling = around_compiling

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        code = self._cache.get(f"{self._name}{signature}")
        if code is None:
            self._around_compiling()
            return None
        # The context's `refresh` would also load all that compiling needs, SciPy's BLAS included.
        _start_runtime(target_context)
        return _rebuild(target_context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            raise TypeError(f"{self._name} holds an address, such as a large global array's: pass it in")
        self._cache.add(f"{self._name}{signature}", _dumps(_reduce(result)))
        self._around_compiling()
