"""What a user's component is written against. It is a promise, so it is small and checks its input.

It speaks of shafts, not of rows, and works out by itself what reports need to know of a part.
"""

import math
import re

from pydantic import ConfigDict

from gdyn.components import base
from gdyn.errors import ScenarioError, refusal
from gdyn.system import builder
from gdyn.system.expression import FALSE, Expr, Value, Variable, expr, maximum, nan_of, total
from gdyn.system.phases import Phases
from gdyn.system.primitives import Friction, key_path
from gdyn.values.functions import Curve, Signal
from gdyn.values.measures import measure_of
from gdyn.values.model import GROUND

RATED = 1e3  # N·m: it only decides how locks side by side share a torque
_TAKEN = re.compile(
    r"torque(_.*)?|(slip|drag)_work|slip|state|phase|work|power|loss_.*|lost_to_.*|capacity|time"
)
_STORED_AS = {"N*m": "N m", "m/s^2": "m/s2", "": "1"}


class Builder:
    """What `declare` is given. All values are SI."""

    def __init__(self, system: builder.Builder) -> None:
        self._system = system
        self._pair: tuple[str, str] | None = None
        self._coupled: list[Expr] = []
        self._applied: dict[str, list[Expr]] = {}
        self._frictions: list[Friction] = []
        self._clutch: tuple[Friction, Expr] | None = None
        self._supplied: list[Expr] = []
        self._lost: list[Expr] = []
        self._without_rate: set[Variable] = set()

    @property
    def time(self) -> Expr:
        return self._system.time

    def speed(self, shaft: str) -> Expr:
        return self.slip(shaft, GROUND)

    def slip(self, a: str, b: str) -> Expr:
        """The speed of a less that of b."""
        return self._system.speed(self._system.slip(a, b))

    def inertia(self, shaft: str, inertia: float) -> None:
        """Add to a shaft's."""
        if isinstance(inertia, Expr) or not inertia >= 0:
            raise self._refusal("an inertia is a plain number, and not negative.")
        self._system.inertia(self._system.slip(shaft), inertia)

    def apply(self, shaft: str, torque: Value) -> None:
        """A torque that turns a shaft forwards, against the housing."""
        self._system.apply(self._system.slip(shaft), expr(torque))
        self._applied.setdefault(shaft, []).append(expr(torque))

    def couple(self, a: str, b: str, torque: Value) -> None:
        """A torque that a applies to b, as through a spring."""
        self._join(a, b, expr(torque))
        self._system.apply(self._system.slip(b, a), expr(torque))

    def twist(self, a: str, b: str, stiffness: float) -> Expr:
        """The angle by which a leads b. To the start and the analyses the part is this spring."""
        if isinstance(stiffness, Expr) or not 0 < stiffness < math.inf:
            raise self._refusal("a stiffness is a plain number above 0.")
        row = self._system.slip(*self._join(a, b, FALSE))
        twist = self._system.twist(row, stiffness, None)
        self._system.rate(twist, self._system.speed(row))
        return twist if (a, b) == self._pair else -twist

    def friction(self, a: str, b: str, capacity: Value) -> Friction:
        """Dry friction, which holds exactly. It has `torque` and `holding`; its heat is booked."""
        size = maximum(capacity, 0.0)
        friction = self._system.friction(
            self._system.slip(a, b), -size, size, active=expr(capacity) > 0, weight=RATED
        )
        self._join(a, b, friction.torque)
        self._frictions.append(friction)
        self._system.rate(self._system.state(), nan_of(expr(capacity)))
        return friction

    def clutch(self, a: str, b: str, capacity: Value) -> Friction:
        """The same as a shift element: it has states and slip work, and gears may list it."""
        if self._clutch:
            raise self._refusal("a part is one clutch at most. Use friction() for more.")
        self._clutch = self.friction(a, b, capacity), maximum(capacity, 0.0)
        return self._clutch[0]

    def state(self, initial: Value = 0.0, scale: float = 1.0) -> Variable:
        """A continuous state. `scale` is a size below which it hardly matters."""
        self._without_rate.add(state := self._system.state(initial, scale))
        return state

    def rate(self, state: Variable, rate: Value) -> None:
        if state not in self._without_rate:
            raise self._refusal("only what state() gave can have a rate, and only one.")
        self._without_rate.remove(state)
        self._system.rate(state, expr(rate))

    def phases(self, *names: str) -> Phases:
        """A state machine, with `go`, `during`, `choose`, `elapsed` and `after`."""
        return self._system.phases(*names)

    def input(self, key: str, signal: Signal | None, unit: str = "") -> Expr:
        """A signal of the part's, which it reports. If that is None, controls may set it."""
        if signal is not None and not isinstance(signal, Signal):
            raise self._refusal(f'input() takes a key that is a Signal, and "{key}" is none.')
        value = self._system.input(key, signal, measure_of(unit))
        self.output(key, value, unit)
        return value

    def curve(self, curve: Curve, x: Value) -> Expr:
        """With an event at each of its points."""
        if not isinstance(curve, Curve):
            raise self._refusal("curve() takes a key that is a Curve, and is given.")
        return self._system.curve(curve, expr(x))

    def output(self, name: str, value: Value, unit: str = "") -> None:
        """A signal for results and formulas. The value is SI, whichever unit names its kind."""
        if _TAKEN.fullmatch(name) or not name.isidentifier():
            raise self._refusal(f'a signal cannot be called "{name}". Choose another word.')
        if f"{self._system.owner}/{name}" in self._system.outputs:
            raise self._refusal(f'it has two signals called "{name}".')
        stored = measure_of(unit).unit
        self._system.output(name, value, _STORED_AS.get(stored, stored))

    def supply(self, power: Value) -> None:
        """Power that the part brings into the drivetrain from outside."""
        self._supplied.append(expr(power))

    def dissipate(self, power: Value) -> None:
        """Power that it turns into heat, besides that of its frictions."""
        self._lost.append(expr(power))

    def store(self, energy: Value) -> None:
        """Energy that it holds, as a spring does."""
        self._system.store(expr(energy))

    def _refusal(self, message: str) -> ScenarioError:
        return refusal(f"{self._system.owner}: {message}", *key_path(self._system.owner))

    def _join(self, a: str, b: str, torque: Expr) -> tuple[str, str]:
        self._pair = self._pair or (a, b)
        if a == b or {a, b} != set(self._pair):
            raise self._refusal("a part joins one pair of shafts. Use apply() for others.")
        self._coupled.append(torque if (a, b) == self._pair else -torque)
        return self._pair

    def _check(self) -> None:
        system = self._system
        if self._without_rate:
            raise self._refusal("a state has no rate.")
        twists = any(link.owner == system.owner for link in system.links)
        if twists and not any(law.owner == system.owner for law in system.laws):
            raise self._refusal("a twist needs its torque. Give that with couple().")

    def _report(self) -> None:
        system, heat = self._system, None
        lost = total([*self._lost, *(f.torque * f.slip for f in self._frictions)])
        if self._clutch and self._pair:
            (friction, capacity), torque = self._clutch, total(self._coupled)
            state = friction.active * (1 + friction.holding)
            base.report_element(system, "clutch", self._pair, friction, torque, state, lost)
            system.output("capacity", capacity, "N m")
            heat = friction.work
        else:
            heat = system.dissipate(lost) if self._lost or self._frictions else None
            if self._pair:
                system.connect(*self._pair, total(self._coupled))
        for friction in self._frictions:
            friction.work = heat
        if self._supplied:
            system.supply(total(self._supplied))
        for shaft, torques in self._applied.items():
            if self._pair or len(self._applied) > 1:  # as a gear's: what it takes from each shaft
                system.output(f"torque_{shaft}", -total(torques), "N m")
                system.port(shaft, f"torque_{shaft}")
            else:
                system.output("torque", total(torques), "N m")


class Component(base.Component):
    """A part of your own: its keys as fields, a `type` with a default, and `declare`."""

    model_config = ConfigDict(validate_default=True)

    def declare(self, system: Builder) -> None:  # type: ignore[override]
        """Tell the system what the part is made of."""
        raise NotImplementedError(f"{type(self).__name__} needs a method declare")

    def declare_in(self, system: builder.Builder) -> None:
        if "type" not in type(self).model_fields:
            name = type(self).__name__
            raise TypeError(f'{name} needs a type, such as type: Literal["my_part"] = "my_part"')
        if self.declare(public := Builder(system)) is not None:  # type: ignore[func-returns-value]
            raise public._refusal(
                "declare returns nothing. Give a torque with apply() or couple()."
            )
        public._check()
        public._report()
