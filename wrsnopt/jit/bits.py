"""Bit operations that Python lacks."""

from typing import Any

from llvmlite import ir
from numba import extending, types


@extending.intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    """The place of the lowest bit that is 1. Only for kernels, and a word other than 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


@extending.intrinsic
def count_ones(_: Any, word: Any) -> Any:
    """Only for kernels."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate
