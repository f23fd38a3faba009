"""Components of your own. The manual's page "Your own components" builds one."""

import math

from gdyn.components import catalog as _catalog  # noqa: F401  # so that our types are taken
from gdyn.components.public import Builder, Component
from gdyn.curves.signals import CurveOf, SignalOf
from gdyn.system import expression as _expression
from gdyn.system.expression import Expr, Value, exp, expr, sin, where
from gdyn.values.functions import Curve, Signal
from gdyn.values.measures import NUMBER, Measure, measure_of
from gdyn.values.model import ShaftName, ShaftPair

__all__ = [
    "Builder",
    "Component",
    "Curve",
    "Expr",
    "ShaftName",
    "ShaftPair",
    "Signal",
    "clip",
    "cos",
    "curve",
    "exp",
    "maximum",
    "minimum",
    "quantity",
    "signal",
    "sin",
    "sqrt",
    "where",
]


def quantity(unit: str = "", low: float = NUMBER.low, high: float = NUMBER.high) -> Measure:
    """For `Annotated[float, ...]`: a number in any unit of this kind. The bounds are SI."""
    return measure_of(unit).within(low, high)


def signal(unit: str = "") -> SignalOf:
    """For `Annotated[Signal, ...]`: a number, points, a log's column, a sine or a formula."""
    return SignalOf(measure_of(unit))


def curve(unit: str, over: str) -> CurveOf:
    """For `Annotated[Curve, ...]`: a number, points or a table's column."""
    return CurveOf(measure_of(unit), measure_of(over))


def maximum(a: Value, b: Value) -> Expr:
    """With an event at the corner, so that no step passes over a short pulse."""
    return where(expr(b) > a, b, a)


def minimum(a: Value, b: Value) -> Expr:
    return where(expr(b) < a, b, a)


def clip(value: Value, low: Value = 0.0, high: Value = 1.0) -> Expr:
    return minimum(maximum(value, low), high)


def sqrt(value: Value) -> Expr:
    return _expression.root(expr(value), _expression.sqrt)


def cos(value: Value) -> Expr:
    return sin(value + math.pi / 2)
