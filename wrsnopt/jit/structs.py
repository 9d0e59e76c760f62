"""Named arrays and numbers that Python and kernels share, passed by a single pointer.

numba's named tuples are copied field by field at every call, and its structrefs count references
at every access. Both cost too much time, in compiling and in running, for small routines.
"""

import inspect
from functools import cache
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np
from numba import extending, from_dtype, types

from wrsnopt.jit import shortcuts
from wrsnopt.jit.struct_type import SCALARS, WORDS_PER_FIELD, StructType, declare_field


@dataclass_transform(kw_only_default=True, eq_default=False)
class Struct:
    """Declare fields as in a dataclass: `int`, `float`, `bool`, arrays and other structs.

    A kernel may assign to the numbers and into the arrays. Python may also replace an array by
    another of the same kind. Arrays are shared and never copied, so each must be contiguous.
    """

    _fields: ClassVar[dict[str, Any]]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        cls._fields = inspect.get_annotations(cls)
        cls._defaults = {name: vars(cls)[name] for name in cls._fields if name in vars(cls)}
        for number, (name, kind) in enumerate(cls._fields.items()):
            make = _number_property if kind in SCALARS else _reference_property
            setattr(cls, name, make(number * WORDS_PER_FIELD, kind))
            if not shortcuts.ARE_USED:
                declare_field(name)

    def __init__(self, **values: Any) -> None:
        values = self._defaults | values
        if values.keys() != self._fields.keys():
            raise TypeError(f"missing or unknown fields: {values.keys() ^ self._fields.keys()}")
        self._words = np.zeros(len(values) * WORDS_PER_FIELD, dtype=np.int64)
        self._address = self._words.ctypes.data
        self._held: dict[int, Any] = {}
        for name, value in values.items():
            setattr(self, name, value)
        layout = ((name, _type_of(kind, values[name])) for name, kind in self._fields.items())
        self._numba_type_ = _struct_type(type(self).__name__, tuple(layout))

    def replace(self, **changes: Any) -> Self:
        """A copy that shares the arrays that are not changed."""
        return type(self)(**self._values() | changes)

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._fields}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is built anew, or it would hold the addresses of the original."""
        return _rebuilt, (type(self), self._values())


def _rebuilt(kind: type[Struct], values: dict[str, Any]) -> Struct:
    return kind(**values)


def _number_property(word: int, kind: type) -> property:
    dtype = np.float64 if kind is float else np.int64

    def get(struct: Struct) -> Any:
        return kind(struct._words.view(dtype)[word])

    def put(struct: Struct, value: Any) -> None:
        struct._words.view(dtype)[word] = value

    return property(get, put)


def _reference_property(word: int, kind: Any) -> property:
    def put(struct: Struct, value: Any) -> None:
        if word in struct._held and _type_of(kind, value) != _type_of(kind, struct._held[word]):
            raise TypeError("a field must keep its type")
        if isinstance(value, Struct):
            struct._words[word] = value._address
        else:
            if not value.flags.carray:
                raise ValueError("a struct needs a contiguous, writable array; give it a copy")
            struct._words[word : word + 1 + value.ndim] = value.ctypes.data, *value.shape
        struct._held[word] = value

    return property(lambda struct: struct._held[word], put)


def _type_of(kind: Any, value: Any) -> Any:
    if kind in SCALARS:
        return SCALARS[kind]
    if isinstance(value, Struct):
        return value._numba_type_
    return _array_type(value.dtype, value.ndim)


@cache
def _array_type(dtype: np.dtype[Any], dimensions: int) -> Any:
    if not 0 < dimensions < WORDS_PER_FIELD:
        raise TypeError("a struct holds arrays of one to three dimensions")
    return types.Array(from_dtype(dtype), dimensions, "C")


_struct_type = cache(StructType)
extending.typeof_impl.register(Struct)(lambda struct, _: struct._numba_type_)
