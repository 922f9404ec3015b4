"""Arithmetic on 16 floats at once, written into a Numba kernel as it compiles.

Numba vectorises a stencil only when its strides are compile-time constants, which would cost a
compilation per grid shape. Explicit vectors compile once; LLVM splits them to suit the CPU.
"""

import platform
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from seisnb.fd._scheme.layout import LANES

intrinsic: Any = extending.intrinsic  # its type hints count the typing context as an argument

_INDEX, _LANE, _FLOAT = ir.IntType(64), ir.IntType(32), ir.FloatType()
_VECTOR = ir.VectorType(_FLOAT, LANES)
_FUSE = ("contract",)


class Value:
    """An integer or a vector in the code being written. Operators write more code."""

    __array_ufunc__ = None  # so that `array * value` reaches __rmul__

    def __init__(self, code: "Code", raw: Any) -> None:
        self.code, self.raw = code, raw

    def _combine(self, name: str, other: Any, swap: bool = False) -> "Value":
        is_vector = self.raw.type == _VECTOR
        other = self.code.vector(other) if is_vector else self.code.integer(other)
        operands = (other.raw, self.raw) if swap else (self.raw, other.raw)
        if is_vector:
            return Value(self.code, getattr(self.code.builder, "f" + name)(*operands, flags=_FUSE))
        return Value(self.code, getattr(self.code.builder, name)(*operands))

    def __add__(self, other: Any) -> "Value":
        return self if isinstance(other, int) and other == 0 else self._combine("add", other)

    def __sub__(self, other: Any) -> "Value":
        return self._combine("sub", other)

    def __rsub__(self, other: Any) -> "Value":
        return self._combine("sub", other, swap=True)

    def __mul__(self, other: Any) -> "Value":
        return self._combine("mul", other)

    def __and__(self, other: Any) -> "Value":
        return self._combine("and_", other)

    def __lt__(self, other: Any) -> Any:
        return self.code.builder.icmp_signed("<", self.raw, self.code.integer(other).raw)

    def __ge__(self, other: Any) -> Any:
        return self.code.builder.icmp_signed(">=", self.raw, self.code.integer(other).raw)

    __radd__, __rmul__ = __add__, __mul__

    def then(self, following: "Value", lanes: int) -> "Value":
        """This vector without its first ``lanes`` entries, filled up from ``following``."""
        picked = ir.Constant(ir.VectorType(_LANE, LANES), list(range(lanes, lanes + LANES)))
        return Value(self.code, self.code.builder.shuffle_vector(self.raw, following.raw, picked))

    def spread(self, lane: int) -> "Value":
        """One entry of this vector in every lane."""
        picked = ir.Constant(ir.VectorType(_LANE, LANES), [lane] * LANES)
        return Value(self.code, self.code.builder.shuffle_vector(self.raw, self.raw, picked))


class Pointer:
    """An address in a flat array. Indexing counts whole vectors; ``+`` counts single entries."""

    def __init__(self, code: "Code", raw: Any) -> None:
        self.code, self.raw = code, raw

    def __add__(self, entries: "Value | int") -> "Pointer":
        return Pointer(self.code, self.code.builder.gep(self.raw, [self.code.integer(entries).raw]))

    def _vector_address(self, vectors: "Value | int") -> Any:
        return self.code.builder.bitcast((self + vectors * LANES).raw, _VECTOR.as_pointer())

    def __getitem__(self, vectors: "Value | int") -> Value:
        return Value(self.code, self.code.builder.load(self._vector_address(vectors), align=4))

    def __setitem__(self, vectors: "Value | int", value: Value) -> None:
        self.code.builder.store(value.raw, self._vector_address(vectors), align=4)

    def entry(self, index: "Value | int") -> Value:
        """One entry: an integer as it is, a float in every lane."""
        raw = self.code.builder.load((self + index).raw)
        return self.code.repeated(raw) if raw.type == _FLOAT else Value(self.code, raw)


class Variable:
    """A vector that survives branches and loop turns. LLVM keeps it in a register."""

    def __init__(self, code: "Code", initial: Any) -> None:
        self.code, self.slot = code, cgutils.alloca_once(code.builder, _VECTOR)
        self.set(initial)

    def set(self, value: Any) -> None:
        self.code.builder.store(self.code.vector(value).raw, self.slot)

    def get(self) -> Value:
        return Value(self.code, self.code.builder.load(self.slot))


class Code:
    """The function being written."""

    def __init__(self, context: Any, builder: ir.IRBuilder) -> None:
        self.context, self.builder = context, builder

    def integer(self, value: Any) -> Value:
        return value if isinstance(value, Value) else Value(self, _INDEX(int(value)))

    def vector(self, value: Any) -> Value:
        if isinstance(value, Value):
            return value
        lanes = np.broadcast_to(np.asarray(value, np.float32), LANES)
        return Value(self, ir.Constant(_VECTOR, lanes.tolist()))

    def repeated(self, raw: Any) -> Value:
        first = self.builder.insert_element(ir.Constant(_VECTOR, None), raw, _LANE(0))
        return Value(self, first).spread(0)

    def pointer(self, kind: Any, raw: Any) -> Pointer:
        return Pointer(self, self.context.make_array(kind)(self.context, self.builder, raw).data)

    def members(self, kind: Any, raw: Any) -> dict[str, Any]:
        """The integers and arrays of a named tuple, as values and pointers."""
        found: dict[str, Any] = {}
        for index, (name, member) in enumerate(zip(kind.fields, kind.types, strict=True)):
            item = self.builder.extract_value(raw, index)
            is_array = isinstance(member, types.Array)
            found[name] = self.pointer(member, item) if is_array else Value(self, item)
        return found

    def when(self, condition: Any) -> Any:
        return self.builder.if_then(condition)

    def either(self, condition: Any, if_true: Value, if_false: Value) -> Value:
        return Value(self, self.builder.select(condition, if_true.raw, if_false.raw))

    @contextmanager
    def loop(self, start: Value | int, stop: Value) -> Iterator[Value]:
        first = self.integer(start).raw
        with cgutils.for_range_slice(self.builder, first, stop.raw, _INDEX(1)) as (index, _):
            yield Value(self, index)


@intrinsic
def add_scaled(_typing: Any, target: Any, to: Any, origin: Any, start: Any, factor: Any) -> Any:
    """Add ``factor`` times the vector at ``origin[start]`` to that at ``target[to]``."""

    def write(context: Any, builder: ir.IRBuilder, _signature: Any, given: Any) -> Any:
        code = Code(context, builder)
        written = code.pointer(target, given[0]) + Value(code, given[1])
        read = code.pointer(origin, given[2]) + Value(code, given[3])
        written[0] = written[0] + code.repeated(given[4]) * read[0]
        return context.get_dummy_value()

    return types.void(target, types.int64, origin, types.int64, types.float32), write


def _call(builder: ir.IRBuilder, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


_MACHINE = platform.machine().lower()
_X86, _ARM = _MACHINE in ("x86_64", "amd64"), _MACHINE in ("arm64", "aarch64")
# The bits of the floating-point control register that treat denormal numbers as zero.
FLUSH_DENORMALS = 0x8040 if _X86 else 1 << 24 if _ARM else 0


@intrinsic
def float_control(_typing: Any) -> Any:
    """This thread's floating-point control register."""

    def write(_context: Any, builder: ir.IRBuilder, _signature: Any, _arguments: Any) -> Any:
        if not _X86:
            return _call(builder, "llvm.aarch64.get.fpcr", _INDEX) if _ARM else _INDEX(0)
        slot = cgutils.alloca_once(builder, _LANE)
        address = builder.bitcast(slot, cgutils.voidptr_t)
        _call(builder, "llvm.x86.sse.stmxcsr", ir.VoidType(), address)
        return builder.zext(builder.load(slot), _INDEX)

    return types.int64(), write


@intrinsic
def set_float_control(_typing: Any, bits: Any) -> Any:
    def write(context: Any, builder: ir.IRBuilder, _signature: Any, arguments: Any) -> Any:
        if _X86:
            slot = cgutils.alloca_once_value(builder, builder.trunc(arguments[0], _LANE))
            address = builder.bitcast(slot, cgutils.voidptr_t)
            _call(builder, "llvm.x86.sse.ldmxcsr", ir.VoidType(), address)
        elif _ARM:
            _call(builder, "llvm.aarch64.set.fpcr", ir.VoidType(), arguments[0])
        return context.get_dummy_value()

    return types.void(types.int64), write
