"""The polynomial through a step's five scan points, at 0, 1/4, 1/2, 3/4 and 1."""

from gdyn.solver.jit import jit
from gdyn.system.kinematics import Floats


@jit
def quartic(points: Floats, fraction: float) -> float:
    a, b, c, d, e = points[0], points[1], points[2], points[3], points[4]
    # Newton's forward differences, written so that five equal points give exactly that value.
    ab, bc, cd, de = b - a, c - b, d - c, e - d
    second, third = bc - ab, cd - 2 * bc + ab
    fourth = de - 3 * cd + 3 * bc - ab
    x = 4 * fraction
    return float(
        a + x * (ab + (x - 1) / 2 * (second + (x - 2) * (1 / 3) * (third + (x - 3) / 4 * fourth)))
    )


@jit
def may_reach(points: Floats, sign: float, level: float) -> bool:
    """Whether sign·quartic might get down to the level: it stays within the points' own spread."""
    low = high = sign * points[0]
    for k in range(1, 5):
        low, high = min(low, sign * points[k]), max(high, sign * points[k])
    return bool(low - 0.5 * (high - low) < level)


@jit
def lowest(points: Floats, sign: float, left: float, right: float) -> float:
    """Where sign·quartic is least between two fractions of the step."""
    best, least = left, sign * quartic(points, left)
    low, high = left, right
    for _ in range(4):
        spacing = (high - low) / 12
        for k in range(1, 13):
            fraction = low + k * spacing
            value = sign * quartic(points, fraction)
            if value < least:
                best, least = fraction, value
        if best in (left, right) and spacing < 0.02 * (right - left):
            break
        low, high = max(left, best - spacing), min(right, best + spacing)
    return best
