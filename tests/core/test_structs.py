import numpy as np
import pytest

from wrsnopt.core.kernels import _compile, routine
from wrsnopt.core.structs import Struct


class Inner(Struct):
    cube: np.ndarray
    calls: int = 0


class Outer(Struct):
    inner: Inner
    total: float = 0.5
    seen: bool = False


@routine
def corner(inner):
    inner.calls += 1
    return inner.cube[1, 2, -1]


@_compile
def visit(outer):
    outer.total += corner(outer.inner)
    outer.seen = not outer.seen
    outer.inner.cube[0][0][0] = 9


def test_kernels_and_python_see_the_same_fields():
    outer = Outer(inner=Inner(cube=np.arange(24, dtype=np.int16).reshape(2, 3, 4)))
    visit(outer)
    assert (outer.total, outer.seen, outer.inner.calls) == (23.5, True, 1)
    assert outer.inner.cube[0, 0, 0] == 9
    outer.inner.cube = np.arange(45, dtype=np.int16).reshape(5, 3, 3).T
    visit(outer)
    assert (outer.total, outer.seen) == (23.5 + 43, False)


def test_a_field_keeps_its_type():
    inner = Inner(cube=np.zeros(3))
    with pytest.raises(TypeError):
        inner.cube = np.zeros(3, dtype=np.int8)
