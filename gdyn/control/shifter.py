from typing import NamedTuple

from gdyn.system.expression import FALSE, Expr


class Shifter(NamedTuple):
    """What a way of shifting hands to the gearbox."""

    commands: dict[str, tuple[Expr, Expr]]  # of each element, and what it was before time zero
    closing: Expr  # 1 while an oncoming command has yet to reach its top
    since: Expr  # when the commands last took a new course
    matching: Expr = FALSE  # 1 while a clutch turns gears that drive nothing, even at a stop
    finishing: Expr = FALSE  # 1 once a freewheel of the new gear need not hold, as in coast
