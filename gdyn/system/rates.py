"""The rate at which an expression changes, as another expression."""

import math
from collections.abc import Callable
from functools import cache

from gdyn.system.expression import FALSE, Expr, Later, Op, Operation, sin, where


def rate_of(value: Expr, of_variable: Callable[[Expr], Expr | None]) -> Expr | None:
    """None if it needs the rate of a variable for which `of_variable` has none."""

    @cache
    def rate(node: Expr) -> Expr:
        if node.held:
            return FALSE
        if isinstance(node, Later):
            return rate(node.source)
        found = _of_operation(node, rate) if type(node) is Operation else of_variable(node)
        if found is None:
            raise LookupError
        return found

    try:
        return rate(value)
    except LookupError:
        return None


def _of_operation(node: Operation, rate: Callable[[Expr], Expr]) -> Expr | None:
    a, b, c = (*node.operands, FALSE, FALSE)[:3]
    rules: dict[Op, Callable[[], Expr | None]] = {
        Op.MULTIPLY_ADD: lambda: rate(a) * b + a * rate(b) + rate(c),
        Op.MULTIPLY: lambda: rate(a) * b + a * rate(b),
        Op.ADD: lambda: rate(a) + rate(b),
        Op.SUBTRACT: lambda: rate(a) - rate(b),
        Op.DIVIDE: lambda: (rate(a) - node * rate(b)) / b,
        Op.MINIMUM: lambda: where(a > b, rate(b), rate(a)),
        Op.MAXIMUM: lambda: where(a > b, rate(a), rate(b)),
        Op.ABSOLUTE: lambda: where(a > 0, rate(a), -rate(a)),
        Op.WHERE: lambda: where(a, rate(b), rate(c)),
        Op.SQRT: lambda: rate(a) / (2 * node),
        Op.SIN: lambda: rate(a) * sin(a + math.pi / 2),
        Op.EXP: lambda: rate(a) * node,
        Op.POWER: lambda: rate(a) * b * Operation(Op.POWER, a, b - 1) if b.held else None,
        Op.LOOKUP: lambda: rate(b) * Operation(Op.SLOPE, a, b, c),
    }
    return rules[node.op]() if node.op in rules else None
