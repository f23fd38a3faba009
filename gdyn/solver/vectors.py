"""Vectors of LANES numbers. LLVM makes its own only of loops far longer than a drivetrain's."""

from typing import Any

from llvmlite import ir
from numba import extending, types

from gdyn.system.tape import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")
extending.register_model(_LanesType)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR)
)


def _lanes_in(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    assert signature.args[0] == types.float64[::1]
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@extending.intrinsic  # type: ignore[untyped-decorator]
def load_lanes(_: Any, line: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_lanes_in(context, builder, signature, arguments), align=8)

    return _LANES(line, types.intp), generate


@extending.intrinsic  # type: ignore[untyped-decorator]
def store_lanes(_: Any, line: Any, first: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _lanes_in(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.none(line, types.intp, _LANES), generate


@extending.intrinsic  # type: ignore[untyped-decorator]
def spread_lanes(_: Any, number: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        lanes = _VECTOR(ir.Undefined)
        for lane in range(LANES):
            lanes = builder.insert_element(lanes, arguments[0], ir.IntType(32)(lane))
        return lanes

    return _LANES(types.float64), generate


@extending.intrinsic  # type: ignore[untyped-decorator]
def multiply_add_lanes(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.fadd(builder.fmul(*arguments[:2]), arguments[2])

    return _LANES(_LANES, _LANES, _LANES), generate
