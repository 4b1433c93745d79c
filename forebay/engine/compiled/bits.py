"""The processor's instructions that count the zeros at either end of a word, for compiled code to call."""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from numba.extending import intrinsic


def _counter(instruction: str) -> Callable[[np.uint64], np.uint64]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero_is_undefined = context.get_constant(numba.boolean, False)
        return getattr(builder, instruction)(arguments[0], zero_is_undefined)

    def count(typing_context: Any, word: Any) -> Any:
        return numba.uint64(numba.uint64), generate

    return cast("Callable[[np.uint64], np.uint64]", intrinsic(count))


lowest_bit, leading_zeros = _counter("cttz"), _counter("ctlz")
