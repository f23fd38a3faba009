"""Smooth ways from 0 to 1, as x goes from 0 to 1."""

from gdyn.system.expression import Expr, clip

STEEPEST = 1.875  # of `glide`


def ease(x: Expr) -> tuple[Expr, Expr]:
    """For a torque: it begins and ends without a jerk. The value and its slope."""
    x = clip(x)
    return x * x * (3 - 2 * x), 6 * x * (1 - x)


def glide(x: Expr) -> tuple[Expr, Expr, Expr]:
    """For a speed, whose slope is a torque. The value, that slope, and the slope of that."""
    x = clip(x)
    both = x * (1 - x)
    return x * x * x * (10 + x * (6 * x - 15)), 30 * both * both, 60 * both * (1 - 2 * x)
