"""Components of your own. The manual's page "Your own components" builds one."""

from gdyn.components import catalog as _catalog  # noqa: F401  # so that our types are taken
from gdyn.components.public import Builder, Component, clip, maximum, minimum
from gdyn.curves.signals import CurveOf, SignalOf
from gdyn.system.expression import Expr, exp, sin, sqrt, where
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
