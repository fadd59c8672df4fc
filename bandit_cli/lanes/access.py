"""How compiled code reads and writes the fields of a `State`."""

import hashlib
import operator
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from bandit_cli.lanes.state import HEADER, Buffer, ConstantArray, Layout, PerArm, State, layout_of
from bandit_cli.lanes.vector import (
    FLOATS,
    INTEGERS,
    WIDTH,
    Integers,
    Lanes,
    VectorType,
    broadcast,
    call_llvm,
    common_type,
    has_feature,
    llvm_type,
    widen,
)

S = TypeVar("S", bound=State)

_INT = ir.IntType(64)
_BYTES = 8
_VECTOR_BYTES = WIDTH * _BYTES
# Up to this many arms, blending whole rows beats reaching each lane's own element.
_FEW_ROWS, _FEW_ROWS_WITHOUT_MASKS = 4, 2


class PackType(types.Type):
    """One pack of a state: the addresses of the header and of the pack."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        digest = hashlib.sha256(repr(layout).encode()).hexdigest()[:8]
        super().__init__(name=f"{layout.name}_{digest}")


class RowsType(types.Type):
    """A `PerArm` or `Buffer` field, whose vectors lie `stride` slots apart."""

    def __init__(self, stride: int) -> None:
        self.stride = stride
        super().__init__(name=f"PerArm({stride})")


class ConstantArrayType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="ConstantArray")


@register_model(PackType)
class _PackModel(models.StructModel):
    def __init__(self, manager: Any, pack: PackType) -> None:
        super().__init__(manager, pack, [("header", types.voidptr), ("pack", types.voidptr)])


@register_model(RowsType)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, rows: RowsType) -> None:
        super().__init__(manager, rows, [("first", types.voidptr), ("count", types.int64)])


register_model(ConstantArrayType)(models.OpaqueModel)


def _offset(builder: Any, pointer: Any, count: Any, size: int) -> Any:
    count = _INT(count) if isinstance(count, int) else count
    return builder.gep(pointer, [builder.mul(count, _INT(size))])


def _load(builder: Any, pointer: Any, kind: Any) -> Any:
    return builder.load(builder.bitcast(pointer, kind.as_pointer()), align=_BYTES)


def _store(builder: Any, pointer: Any, value: Any) -> None:
    if value.type == llvm_type(FLOATS) and has_feature("avx2") and not has_feature("avx512f"):
        # LLVM would turn `x[i] = where(c, y, x[i])` into AVX2's masked store, which takes AMD's
        # processors ten times as long as a blend. The fence hides the pattern, and emits nothing.
        value = call_llvm(builder, f"llvm.arithmetic.fence.v{WIDTH}f64", value.type, value)
    builder.store(value, builder.bitcast(pointer, value.type.as_pointer()), align=_BYTES)


def _constant(builder: Any, header: Any, slot: int, kind: Any) -> Any:
    value = _load(builder, _offset(builder, header, slot, _BYTES), kind)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _header(builder: Any, header: Any, name: str) -> Any:
    kind = cgutils.voidptr_t if name == "address" else _INT
    return _constant(builder, header, HEADER.index(name), kind)


def _field_type(layout: Layout, kind: type) -> Any:
    return {
        Lanes: FLOATS,
        Integers: INTEGERS,
        PerArm: RowsType(layout.arm_slots),
        Buffer: RowsType(1),
        ConstantArray: ConstantArrayType(),
        float: types.float64,
        int: types.int64,
    }[kind]


@infer_getattr
class _Fields(AttributeTemplate):
    key = PackType

    def generic_resolve(self, pack: PackType, name: str) -> Any:
        found = pack.layout.find(name)
        return found and _field_type(pack.layout, found[0])


@lower_getattr_generic(PackType)
def _get_field(context: Any, builder: Any, pack: Any, value: Any, name: str) -> Any:
    layout = pack.layout
    kind, slot = layout.find(name)
    header, memory = cgutils.unpack_tuple(builder, value, 2)
    stored = context.get_value_type(_field_type(layout, kind))
    if kind in (Lanes, Integers):
        return _load(builder, _offset(builder, memory, slot, _VECTOR_BYTES), stored)
    if kind not in (PerArm, Buffer):
        return _constant(builder, header, slot, stored)
    rows = _offset(builder, memory, layout.seed_slots + slot, _VECTOR_BYTES)
    count = _header(builder, header, "arms")
    if kind is Buffer:
        rows = _offset(builder, rows, count, layout.arm_slots * _VECTOR_BYTES)
        count = _INT(_FEW_ROWS + 1)  # its length is unknown, so it never counts as short
    return cgutils.make_anonymous_struct(builder, [rows, count])


@lower_setattr_generic(PackType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    pack, source = signature.args
    kind, slot = pack.layout.find(name)
    if kind not in (Lanes, Integers):
        fix = "declare it as Lanes, or assign to its elements"
        raise TypingError(f"a kernel cannot assign to `{name}`, which is a {kind.__name__}; {fix}")
    value = widen(context, builder, source, _field_type(pack.layout, kind), values[1])
    memory = builder.extract_value(values[0], 1)
    _store(builder, _offset(builder, memory, slot, _VECTOR_BYTES), value)


def _row(builder: Any, source: Any, value: Any, index: Any) -> Any:
    first = builder.extract_value(value, 0) if isinstance(source, RowsType) else value
    stride = source.stride * _VECTOR_BYTES if isinstance(source, RowsType) else _BYTES
    return _offset(builder, first, index, stride)


def _lane_pointers(builder: Any, source: Any, value: Any, index: Any) -> Iterator[tuple[Any, Any]]:
    """Each lane, and the address of its own element.

    Eight plain loads beat the gather instruction, which microcode slows on many processors.
    """
    for lane in range(WIDTH):
        row = _row(builder, source, value, builder.extract_element(index, _INT(lane)))
        yield _INT(lane), _offset(builder, row, lane * isinstance(source, RowsType), _BYTES)


def _by_row_or_lane(
    builder: Any,
    source: Any,
    rows: Any,
    index: Any,
    with_row: Callable[[Any, Any], None],
    with_lane: Callable[[Any, Any], None],
) -> None:
    """Emit `with_row(mask, address)` for each of a few rows, or else `with_lane` for each lane."""
    count = builder.extract_value(rows, 1) if isinstance(source, RowsType) else _INT(_FEW_ROWS + 1)
    most = _FEW_ROWS if has_feature("avx512f") else _FEW_ROWS_WITHOUT_MASKS
    # Knowing that there are at least two rows, LLVM needs no branch for those.
    is_few = builder.icmp_unsigned("<=", builder.sub(count, _INT(2)), _INT(most - 2))
    with builder.if_else(is_few) as (few, many):
        with few:
            for row in map(_INT, range(most)):
                with builder.if_then(builder.icmp_signed("<", row, count)):
                    mask = builder.icmp_signed("==", index, broadcast(builder, row))
                    with_row(mask, _row(builder, source, rows, row))
        with many:
            for lane, pointer in _lane_pointers(builder, source, rows, index):
                with_lane(lane, pointer)


@type_callable(operator.getitem)
def _type_getitem(_: Any) -> Any:
    def typer(source: Any, index: Any) -> Any:
        if not isinstance(source, RowsType | ConstantArrayType) or common_type(index) != INTEGERS:
            return None
        return FLOATS if isinstance(source, RowsType) or index == INTEGERS else types.float64

    return typer


@type_callable(operator.setitem)
def _type_setitem(_: Any) -> Any:
    def typer(target: Any, index: Any, value: Any) -> Any:
        fits = isinstance(target, RowsType) and common_type(index) == INTEGERS
        return types.none if fits and common_type(value) else None

    return typer


@lower_builtin(operator.getitem, RowsType, types.Integer)
@lower_builtin(operator.getitem, ConstantArrayType, types.Integer)
def _get_one(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    source, index = signature.args
    position = context.cast(builder, values[1], index, types.int64)
    stored = context.get_value_type(signature.return_type)
    return _load(builder, _row(builder, source, values[0], position), stored)


@lower_builtin(operator.getitem, RowsType, VectorType)
@lower_builtin(operator.getitem, ConstantArrayType, VectorType)
def _gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    floats = llvm_type(FLOATS)
    result = cgutils.alloca_once_value(builder, floats(None))

    def with_row(mask: Any, row: Any) -> None:
        builder.store(
            builder.select(mask, _load(builder, row, floats), builder.load(result)), result
        )

    def with_lane(lane: Any, pointer: Any) -> None:
        element = _load(builder, pointer, ir.DoubleType())
        builder.store(builder.insert_element(builder.load(result), element, lane), result)

    _by_row_or_lane(builder, signature.args[0], values[0], values[1], with_row, with_lane)
    return builder.load(result)


@lower_builtin(operator.setitem, RowsType, types.Integer, types.Any)
@lower_builtin(operator.setitem, RowsType, VectorType, types.Any)
def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    target, index, source = signature.args
    value = widen(context, builder, source, FLOATS, values[2])

    def with_row(mask: Any, row: Any) -> None:
        _store(builder, row, builder.select(mask, value, _load(builder, row, value.type)))

    def with_lane(lane: Any, pointer: Any) -> None:
        _store(builder, pointer, builder.extract_element(value, lane))

    if index == INTEGERS:
        _by_row_or_lane(builder, target, values[0], values[1], with_row, with_lane)
    else:
        position = context.cast(builder, values[1], index, types.int64)
        _store(builder, _row(builder, target, values[0], position), value)
    return context.get_dummy_value()


def _pack_count(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _header(builder, builder.inttoptr(values[0], cgutils.voidptr_t), "packs")

    return types.int64(types.int64), generate


pack_count = cast(Callable[[int], int], intrinsic(_pack_count))


@cache
def _opener(layout: Layout) -> Any:
    pack_type = PackType(layout)

    def open_pack(_: Any, address: Any, pack: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            header = builder.inttoptr(values[0], cgutils.voidptr_t)
            slots = builder.mul(values[1], _header(builder, header, "pack_size"))
            memory = _offset(builder, _header(builder, header, "address"), slots, _VECTOR_BYTES)
            return cgutils.make_anonymous_struct(builder, [header, memory])

        return pack_type(types.int64, types.int64), generate

    return intrinsic(open_pack)


def pack_opener(state: type[S]) -> Callable[[int, int], S]:
    """A compiled function from a state's address and a pack's number to that pack."""
    return cast(Callable[[int, int], S], _opener(layout_of(cast(type, state))))
