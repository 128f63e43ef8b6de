"""Short vectors for numba: one value that holds a number for each of ``LANES`` agents.

Arithmetic, comparisons and bit operations act lane by lane, and a scalar operand takes the lanes' type.
LLVM maps them to the vector instructions that the processor has. Loops written this way always vectorise;
left to itself, LLVM gives up on the chain of layers and on the neighbour search, and runs them in scalars.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
Vector = Any
_primitive: Callable[[Callable[..., Any]], Callable[..., Any]] = intrinsic


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.real = isinstance(dtype, types.Float)
        super().__init__(f"lanes({dtype})")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), LANES))


def _common(*kinds: Any) -> Any:
    """The one vector type among the operands, or None if there is none or they differ."""
    vectors = {kind for kind in kinds if isinstance(kind, _Lanes)}
    return vectors.pop() if len(vectors) == 1 else None


def _spread(context: Any, builder: Any, kinds: Any, values: Any, target: _Lanes) -> list[Any]:
    """The operands, with each scalar copied into all lanes."""
    blank = context.get_value_type(target)(None)
    zeros = ir.VectorType(cgutils.int32_t, LANES)(None)

    def copy(kind: Any, value: Any) -> Any:
        value = context.cast(builder, value, kind, target.dtype)
        return builder.shuffle_vector(builder.insert_element(blank, value, cgutils.int32_t(0)), blank, zeros)

    return [value if kind == target else copy(kind, value) for kind, value in zip(kinds, values)]


def _operator(*names: str, on_reals: str = "", on_integers: str = "") -> None:
    """Give vectors these operators of Python's, as LLVM's instructions for real and for integer lanes."""
    compares = on_reals in ("<", "<=", "==")

    def typer(a: Any, b: Any) -> Any:
        return _Lanes(types.boolean) if compares and _common(a, b) else _common(a, b)

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = _common(*signature.args)
        a, b = _spread(context, builder, signature.args, args, kind)
        if compares:
            return (builder.fcmp_ordered if kind.real else builder.icmp_signed)(on_reals, a, b)
        name = on_reals if kind.real else on_integers
        return getattr(builder, "ashr" if name == "lshr" and kind.dtype.signed else name)(a, b)

    for name in names:
        type_callable(getattr(operator, name))(lambda context: typer)
        for pair in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
            lower_builtin(getattr(operator, name), *pair)(lower)


_operator("add", "iadd", on_reals="fadd", on_integers="add")
_operator("sub", "isub", on_reals="fsub", on_integers="sub")
_operator("mul", on_reals="fmul", on_integers="mul")
_operator("and_", on_integers="and_")
_operator("or_", on_integers="or_")
_operator("xor", on_integers="xor")
_operator("lshift", on_integers="shl")
_operator("rshift", on_integers="lshr")
_operator("lt", on_reals="<")  # a comparison has one name for both
_operator("le", on_reals="<=")
_operator("eq", on_reals="==")


def _llvm(name: str) -> Any:
    """The code that calls LLVM's function of this name on real lanes."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = signature.return_type
        values = _spread(context, builder, signature.args, args, kind)
        shape = ir.FunctionType(values[0].type, [value.type for value in values])
        full_name = f"llvm.{name}.v{LANES}f{kind.dtype.bitwidth}"
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, full_name), values)

    return lower


fma = _primitive(lambda _, a, b, c: (_common(a, b, c)(a, b, c), _llvm("fma")))  # a * b + c, rounded once
sqrt = _primitive(lambda _, a: (a(a), _llvm("sqrt")))
rint = _primitive(lambda _, a: (a(a), _llvm("rint")))
fabs = _primitive(lambda _, a: (a(a), _llvm("fabs")))


def _address(context: Any, builder: Any, kinds: Any, args: Any) -> Any:
    """A pointer to the vector that starts in the array ``args[0]`` at the index ``args[1]``."""
    index = zip(cgutils.unpack_tuple(builder, args[1]), kinds[1])
    index = [context.cast(builder, value, kind, types.intp) for value, kind in index]  # type: ignore[assignment]
    array = context.make_array(kinds[0])(context, builder, args[0])
    pointer = cgutils.get_item_pointer(context, builder, kinds[0], array, index)
    return builder.bitcast(pointer, context.get_value_type(_Lanes(kinds[0].dtype)).as_pointer())


@_primitive
def load(_: Any, array: Any, index: Any) -> Any:
    """The ``LANES`` entries of a C-ordered array from the tuple ``index`` on. Bounds are not checked."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, args), align=4)

    return _Lanes(array.dtype)(array, index), lower


@_primitive
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """The inverse of :func:`load`."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature.args, args), align=4)

    return types.none(array, index, _Lanes(array.dtype)), lower


@_primitive
def select(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """``a`` where the mask holds, otherwise ``b``."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(args[0], *_spread(context, builder, (a, b), args[1:], _common(a, b)))

    return _common(a, b)(mask, a, b), lower


@_primitive
def convert(_: Any, a: Any, dtype: Any) -> Any:
    """Like ``astype``; integers are taken as signed and can only narrow."""
    target = _Lanes(dtype.dtype)
    if a.real and target.real:
        name = "fpext" if target.dtype.bitwidth > a.dtype.bitwidth else "fptrunc"
    else:
        name = "fptosi" if a.real else "sitofp" if target.real else "trunc"

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, name)(args[0], context.get_value_type(target))

    return target(a, dtype), lower


@_primitive
def view(_: Any, a: Any, dtype: Any) -> Any:
    """The same bits, read as another type."""
    target = _Lanes(dtype.dtype)
    return target(a, dtype), lambda c, builder, _, args: builder.bitcast(args[0], c.get_value_type(target))


@_primitive
def bits(_: Any, mask: Any) -> Any:
    """A mask as an integer, with lane 0 in the lowest bit."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(LANES)), ir.IntType(64))

    return types.int64(mask), lower


@_primitive
def ones(_: Any, word: Any) -> Any:
    """How many bits of an integer are set."""
    return word(word), lambda context, builder, signature, args: builder.ctpop(args[0])


@_primitive
def trailing_zeros(_: Any, word: Any) -> Any:
    """The place of the lowest set bit of an integer that is not 0."""
    return word(word), lambda context, builder, signature, args: builder.cttz(args[0], cgutils.true_bit)
