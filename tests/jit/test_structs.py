import copy
import pickle

import numpy as np
import pytest

from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct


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


@kernel
def visit(outer):
    outer.total += corner(outer.inner)
    outer.seen = not outer.seen
    outer.inner.cube[0][0][0] = 9


def test_kernels_and_python_see_the_same_fields():
    outer = Outer(inner=Inner(cube=np.arange(24, dtype=np.int16).reshape(2, 3, 4)))
    visit(outer)
    assert (outer.total, outer.seen, outer.inner.calls) == (23.5, True, 1)
    assert outer.inner.cube[0, 0, 0] == 9
    outer.inner.cube = np.arange(45, dtype=np.int16).reshape(5, 3, 3).T.copy()
    visit(outer)
    assert (outer.total, outer.seen) == (23.5 + 43, False)


def test_a_field_keeps_its_type():
    inner = Inner(cube=np.zeros(3))
    with pytest.raises(TypeError):
        inner.cube = np.zeros(3, dtype=np.int8)


@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda struct: pickle.loads(pickle.dumps(struct))]
)
def test_a_kernel_on_a_copy_leaves_the_original_alone(duplicate):
    original = Outer(inner=Inner(cube=np.ones((2, 3, 4), dtype=np.int16)))
    twin = duplicate(original)
    visit(twin)
    assert (twin.total, twin.inner.calls, twin.inner.cube[0, 0, 0]) == (1.5, 1, 9)
    assert (original.total, original.inner.calls, original.inner.cube[0, 0, 0]) == (0.5, 0, 1)


@pytest.mark.parametrize("view", [np.zeros((3, 4)).T, np.zeros(6)[::2], np.broadcast_to(0.0, 1)])
def test_an_array_that_would_need_a_copy_is_refused(view):
    with pytest.raises(ValueError, match="contiguous, writable"):
        Inner(cube=view)
