"""Reading a measured map, which says nothing of what lies beyond its points."""

from gdyn.system.builder import Builder
from gdyn.system.expression import TRUE, Expr, Value, lookup, maximum, where
from gdyn.values.functions import Map

SLACK = 0.01  # of the map's extent


def read_map(
    system: Builder, name: str, measured: Map, speed: Expr, torque: Expr, used: Expr = TRUE
) -> Expr:
    """Beyond its edge the edge's value holds, and the run says so."""
    low, high = (lookup(edge, speed) for edge in measured.edges)
    beyond = maximum(
        outside(speed, measured.x[0], measured.x[-1], measured.x),
        outside(torque, low, high, measured.y),
    )
    words = f"is beyond its {name} map, whose edge is used instead,"
    system.limit(f"off_{name}_map", where(used, beyond, -1.0), words)
    return system.surface(measured, speed, torque)


def outside(value: Expr, low: Value, high: Value, axis: tuple[float, ...]) -> Expr:
    """Positive once it is more than a little beyond either end."""
    return maximum(value - high, low - value) / (axis[-1] - axis[0]) - SLACK
