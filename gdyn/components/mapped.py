"""Reading a measured map, which says nothing of what lies beyond its points."""

from gdyn.system.builder import Builder
from gdyn.system.expression import TRUE, Expr, lookup, maximum, where
from gdyn.values.functions import Map

SLACK = 0.01  # of the map's extent


def read_map(
    system: Builder, name: str, measured: Map, speed: Expr, torque: Expr, used: Expr = TRUE
) -> Expr:
    """Beyond its edge the edge's value holds, and the run says so."""
    low, high = (lookup(edge, speed) for edge in measured.edges)
    (slow, *_, fast), (least, *_, most) = measured.x, measured.y
    beyond = maximum(
        maximum(speed - fast, slow - speed) / (fast - slow),
        maximum(torque - high, low - torque) / (most - least),
    )
    words = f"is beyond its {name} map, whose edge is used instead,"
    system.limit(f"off_{name}_map", where(used, beyond - SLACK, -1.0), words)
    return system.surface(measured, speed, torque)
