"""A part's inputs, and the claims of those who set them."""

from collections.abc import Callable
from typing import NamedTuple

from gdyn.errors import KeyPath
from gdyn.system.expression import FALSE, Constant, Expr, Later, Variable
from gdyn.values.measures import Measure

OWN = "scenario"


class Input(Later):
    """A part's signal that something else may set, if the scenario does not give it."""

    __slots__ = ("before", "choices", "consulted", "measure", "resting", "set_by", "start_value")

    def __init__(self, measure: Measure, choices: tuple[str, ...]) -> None:
        super().__init__(FALSE)
        self.measure, self.choices = measure, choices
        self.before = Later(FALSE)  # what it was just before time zero
        self.start_value: float | None = 0.0
        self.consulted = False
        self.resting: Variable | None = None  # the memory that sets it, if that has no first value
        self.set_by = ""

    @property
    def known_start(self) -> float | None:
        """Just after time zero; None if that cannot be told without the speeds."""
        self.consulted = True  # so another value takes another build
        return self.start_value

    @property
    def at_start(self) -> float:
        return self.known_start or 0.0

    def rests_at(self, value: float) -> None:
        """In place of 0: while nothing sets it, and until a controller first does."""
        if self.resting is not None:
            self.resting.initial = self.start_value = value
        elif not self.set_by:
            self.source, self.start_value = Constant(value), value


class Claim(NamedTuple):
    """An input that is set by what was declared before its part."""

    by: str
    path: KeyPath  # of what says so
    value: Callable[[Input], tuple[Expr, float | None]]  # and its `known_start`
    beside_shifts: bool = False  # of the gear: it may leave that to timed shifts for a while

    @property
    def who(self) -> str:
        return in_words(self.by)


def in_words(owner: str) -> str:
    return owner.lstrip("/").replace("state_machines/", "state machine ")
