"""Named arrays and numbers that Python and kernels share, passed by a single pointer.

numba's named tuples are copied field by field at every call, and its structrefs count references
at every access. Both cost too much time, in compiling and in running, for small routines.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import extending, from_dtype, types
from numba.core.typing.templates import AttributeTemplate

_WORD = ir.IntType(64)
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
# An array takes its address and up to three lengths; any other field, one word of these.
_WORDS_PER_FIELD = 4


@dataclass_transform(kw_only_default=True, eq_default=False)
class Struct:
    """Declare fields as in a dataclass: `int`, `float`, `bool`, arrays and other structs.

    A kernel may assign to the numbers and into the arrays. Python may also replace an array by
    another of the same kind.
    """

    _fields: ClassVar[dict[str, Any]]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        cls._fields = inspect.get_annotations(cls)
        cls._defaults = {name: vars(cls)[name] for name in cls._fields if name in vars(cls)}
        for number, (name, kind) in enumerate(cls._fields.items()):
            make = _number_property if kind in _SCALARS else _reference_property
            setattr(cls, name, make(number * _WORDS_PER_FIELD, kind))

    def __init__(self, **values: Any) -> None:
        values = self._defaults | values
        if values.keys() != self._fields.keys():
            raise TypeError(f"missing or unknown fields: {values.keys() ^ self._fields.keys()}")
        self._words = np.zeros(len(values) * _WORDS_PER_FIELD, dtype=np.int64)
        self._address = self._words.ctypes.data
        self._held: dict[int, Any] = {}
        for name, value in values.items():
            setattr(self, name, value)
        layout = ((name, _type_of(kind, values[name])) for name, kind in self._fields.items())
        self._numba_type_ = _struct_type(type(self).__name__, tuple(layout))

    def replace(self, **changes: Any) -> Self:
        """A copy that shares the arrays that are not changed."""
        return type(self)(**{name: getattr(self, name) for name in self._fields} | changes)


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
            value = np.require(value, requirements=["C", "A", "W"])
            struct._words[word : word + 1 + value.ndim] = value.ctypes.data, *value.shape
        struct._held[word] = value

    return property(lambda struct: struct._held[word], put)


def _type_of(kind: Any, value: Any) -> Any:
    if kind in _SCALARS:
        return _SCALARS[kind]
    if isinstance(value, Struct):
        return value._numba_type_
    return _array_type(value.dtype, value.ndim)


@cache
def _array_type(dtype: np.dtype[Any], dimensions: int) -> Any:
    if not 0 < dimensions < _WORDS_PER_FIELD:
        raise TypeError("a struct holds arrays of one to three dimensions")
    return types.Array(from_dtype(dtype), dimensions, "C")


class _StructType(types.Type):
    mutable = True

    def __init__(self, title: str, layout: tuple[tuple[str, Any], ...]) -> None:
        self.title, self.layout = title, layout
        super().__init__(f"{title}({', '.join(f'{name}: {kind}' for name, kind in layout)})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.title, ()

    def field(self, name: str) -> Any:
        return dict(self.layout).get(name)

    def slot(self, builder: Any, struct: Any, name: str, offset: int = 0) -> Any:
        number = list(dict(self.layout)).index(name)
        return builder.gep(struct, [_WORD(number * _WORDS_PER_FIELD + offset)])


_struct_type: Callable[[str, tuple[Any, ...]], _StructType] = cache(_StructType)


@extending.register_model(_StructType)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _StructType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@extending.unbox(_StructType)
def _unbox(kind: _StructType, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return extending.NativeValue(pointer)


@extending.infer_getattr
class _Attributes(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, kind: _StructType, name: str) -> Any:
        return kind.field(name)


@extending.lower_getattr_generic(_StructType)
def _get(context: Any, builder: Any, kind: _StructType, struct: Any, name: str) -> Any:
    field = kind.field(name)

    def constant(offset: int) -> Any:
        """No kernel changes this word, so loops need not load it again."""
        word = builder.load(kind.slot(builder, struct, name, offset))
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word

    if isinstance(field, _StructType):
        return builder.inttoptr(constant(0), _WORD.as_pointer())
    if not isinstance(field, types.Array):
        word = builder.load(kind.slot(builder, struct, name))
        if field == types.boolean:
            return builder.icmp_signed("!=", word, _WORD(0))
        return builder.bitcast(word, context.get_value_type(field))
    array = context.make_array(field)(context, builder)
    shape = [constant(1 + axis) for axis in range(field.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(field.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(constant(0), array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()


@extending.lower_setattr_generic(_StructType)
def _put(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (kind, given), (struct, value) = signature.args, arguments
    field = kind.field(name)
    if field not in _SCALARS.values():
        raise TypeError(f"a kernel cannot replace {kind.title}.{name}")
    value = context.cast(builder, value, given, field)
    word = (builder.zext if field == types.boolean else builder.bitcast)(value, _WORD)
    builder.store(word, kind.slot(builder, struct, name))
