"""The desk at which components and controllers declare themselves."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gdyn.errors import refusal, suggestion
from gdyn.system.accounts import Accounts
from gdyn.system.expression import (
    FALSE,
    TRUE,
    Constant,
    Expr,
    Tables,
    Value,
    Variable,
    expr,
    sin,
    total,
    where,
)
from gdyn.system.formulas import Formulas
from gdyn.system.inputs import OWN, Claim, Input, in_words
from gdyn.system.lowering import Context
from gdyn.system.phases import Phases
from gdyn.system.primitives import (
    IMPOSED_WEIGHT,
    MESH_WEIGHT,
    RIGID_WEIGHT,
    Clamp,
    Consumer,
    Element,
    Friction,
    Law,
    Link,
    LossPiece,
    Mesh,
    Output,
    Port,
    Row,
    Throttle,
    key_path,
    signal_path,
)
from gdyn.system.start import Start
from gdyn.values.functions import Formula, Signal, Sine, around_zero
from gdyn.values.measures import COMMAND, Measure
from gdyn.values.model import GROUND
from gdyn.values.oil import Oil

UNBREAKABLE = 1e15  # N·m: finite, since an infinite bound would pass an impact


class Builder(Accounts):
    """Collects primitives. `gdyn.modeling.Builder` names the part of it that is public."""

    def __init__(
        self, settled: bool, moving: bool, parameters: Mapping[str, object], oil: Oil
    ) -> None:
        super().__init__(moving)
        self.settled, self.oil = settled, oil
        self.formulas = Formulas(self, parameters)
        self.machines: dict[str, Phases] = {}

        self.shafts: dict[str, int] = {}
        self.speeds: list[Variable] = []
        self.accelerations: list[Variable] = []
        self.inertias: list[tuple[Row, float]] = []
        self.meshes: list[Mesh] = []
        self.laws: list[Law] = []
        self.frictions: list[Friction] = []
        self.links: list[Link] = []
        self.start = Start(settled)

        self.inputs: dict[tuple[str, str], Input] = {}
        self.claims: dict[tuple[str, str], Claim] = {}
        self.other_keys: list[tuple[str, str]] = []  # by which inputs may be claimed too
        self.needed: list[tuple[str, str]] = []
        self.elements: dict[str, Element] = {}
        self.clamps: dict[str, Clamp] = {}
        self.throttles: dict[str, Throttle] = {}
        self.closed_at_start: list[str] = []  # elements, by their own commands
        self.ports: list[Port] = []
        self.roads: list[str] = []  # vehicles: their ports join shafts, but not as a gearbox does
        self.consumers: dict[str, list[Consumer]] = {}  # by battery
        self.massless: list[Row] = []  # they have no speed where springs in series are in balance
        self._slips: dict[tuple[str, str], Row] = {}
        self._speeds_of_rows: dict[int, tuple[Row, Expr]] = {}

    # Motion

    def shaft(self, name: str) -> str:
        self.shafts[name] = len(self.shafts)
        self.speeds.append(Variable())
        self.accelerations.append(Variable(solved=True))
        return name

    def inner_shaft(self, name: str) -> str:
        """A shaft inside the part, such as a planet."""
        return self.shaft(f"{self.owner}/{name}")

    def index(self, shaft: str) -> int:
        """A file's shaft names are checked as it is read; those given in Python, here."""
        if shaft not in self.shafts:
            path = key_path(self.owner)
            message = f'there is no shaft "{shaft}". {suggestion(shaft, self.shafts)}'
            raise refusal(f"{path[-1]}: {message}", *path)
        return self.shafts[shaft]

    def row(self, *terms: tuple[str, float]) -> Row:
        """A sum of shaft speeds times coefficients."""
        row: dict[int, float] = {}
        for shaft, coefficient in terms:
            if shaft != GROUND:
                index = self.index(shaft)
                row[index] = row.get(index, 0.0) + coefficient
        return tuple([term for term in row.items() if abs(term[1]) > 1e-14])

    def slip(self, a: str, b: str = GROUND) -> Row:
        if (a, b) not in self._slips:
            self._slips[a, b] = self.row((a, 1.0), (b, -1.0))
        return self._slips[a, b]

    def speed(self, row: Row) -> Expr:
        if id(row) not in self._speeds_of_rows:  # not by its hash, which would fix a varied ratio
            self._speeds_of_rows[id(row)] = row, _combine(row, self.speeds)
        return self._speeds_of_rows[id(row)][1]

    def acceleration(self, row: Row) -> Expr:
        return _combine(row, self.accelerations)

    def inertia(self, row: Row, inertia: float) -> None:
        if inertia > 0:
            self.inertias.append((row, inertia))

    # Torques

    def apply(self, row: Row, torque: Expr) -> None:
        """A torque that drives the row forwards."""
        if type(torque) is not Constant or torque.value:
            self.laws.append(Law(self.owner, row, torque))

    def friction(
        self,
        row: Row,
        lower: Value,
        upper: Value,
        *,
        static: tuple[Expr, Expr] | None = None,
        active: Expr = TRUE,
        weight: float = RIGID_WEIGHT,
    ) -> Friction:
        """A torque that resists the row's speed and holds it at zero as long as the bounds allow.

        `static` are wider bounds for holding, and `weight` is the rated capacity.
        """
        bounds = expr(lower), expr(upper)
        friction = Friction(
            self.owner,
            row,
            self.speed(row),
            *bounds,
            *(static or bounds),
            max(weight, 1e-3),
            active,
        )
        self.frictions.append(friction)
        return friction

    def impose(self, row: Row, speed: Expr, acceleration: Expr) -> Friction:
        """Whatever torque it takes to keep the row at a speed."""
        friction = self.friction(row, -math.inf, math.inf, weight=IMPOSED_WEIGHT)
        friction.target, friction.target_rate, friction.imposed = speed, acceleration, True
        friction.slip -= speed
        return friction

    def mesh(
        self, name: str, law: Row, rolling: Row, pieces: Sequence[LossPiece], drag: Expr
    ) -> Mesh:
        """A gear law, with a loss torque on the rolling speed that grows with the load."""
        load, friction = Variable(solved=True), None
        if pieces:
            friction = self.friction(rolling, -drag, drag, weight=MESH_WEIGHT)
            friction.load, friction.pieces = load, tuple(pieces)
            if any(piece.per_speed for piece in pieces):
                gain = friction.per_speed * friction.slip
                friction.lower = friction.static_lower = gain - drag
                friction.upper = friction.static_upper = gain + drag
        self.meshes.append(Mesh(self.owner, name, law, load, friction))
        return self.meshes[-1]

    def link(self, row: Row, stiffness: float, **traits: Any) -> None:
        """The row is joined by a spring, by grip (of infinite stiffness) or by fluid (of none)."""
        self.links.append(Link(self.owner, row, stiffness, **traits))
        (self.start.springs if stiffness else self.start.fluids).append(row)

    def starts_closed(self, row: Row) -> None:
        self.closed_at_start.append(self.owner)
        self.start.couplings.append(row)
        self.start.lockable.append(row)

    def twist(
        self, row: Row, stiffness: float, under: Callable[[Expr], Expr] | None, **traits: Any
    ) -> Variable:
        """The state of a spring on the row. Unless it is linear, `under` inverts its law.

        `traits` are those of its `Link`.
        """
        twist = self.state(scale=1e-3)
        self.link(row, stiffness, **traits)
        if self.settled:
            # The spring is rigid until the first mode is known, and then takes over that torque.
            rigid = self.memory(1.0)
            bar = self.friction(row, -UNBREAKABLE, UNBREAKABLE, active=rigid, weight=stiffness)
            bar.slip = FALSE
            self.update(
                twist,
                where(
                    rigid & bar.holding,
                    under(bar.torque) if under else bar.torque / stiffness,
                    twist,
                ),
            )
            self.update(rigid, rigid & ~bar.holding)
        return twist

    # Signals and control

    def signal(self, signal: Signal, lead: float = 0.0) -> Expr:
        """`lead` is how far to look ahead in time."""
        if isinstance(signal, Formula):
            return self.formulas.use(signal, Context(lead=lead))
        return self.signal_and_rate(signal, lead)[0]

    def signal_and_rate(self, signal: Signal, lead: float = 0.0) -> tuple[Expr, Expr]:
        if isinstance(signal, Formula):
            value = self.formulas.use(signal, Context(lead=lead))
            return value, self.formulas.rate_of(value)
        if isinstance(signal, Sine):
            # A stuck train gives the stepper nothing to see, so the input must limit the step.
            self.longest_step = min(self.longest_step, 0.25 / signal.frequency)
            angular = math.tau * signal.frequency
            angle = angular * (self.time + lead) + signal.phase
            rate = signal.amplitude * angular * sin(angle + math.pi / 2)
            return signal.offset + signal.amplitude * sin(angle), rate
        if signal.is_constant:
            return Constant(signal.y[0]), FALSE
        return self.schedule(Tables(signal), -lead)

    def at_start(self, signal: Signal) -> float | None:
        """Just after time zero; None for a formula that needs the drivetrain's state for that."""
        if isinstance(signal, Formula):
            return self.formulas.at_start(signal)
        return around_zero(signal)[1]

    def input(
        self,
        key: str,
        own: Signal | None,
        measure: Measure = COMMAND,
        *,
        needed: bool = False,
        choices: tuple[str, ...] = (),
    ) -> Input:
        """It is 0 while nothing sets it. With `choices`, it is 1 for the first of those names."""
        found = self.inputs[self.owner, key] = Input(measure, choices)
        if isinstance(own, Formula):
            found.source = found.before.source = self.formulas.use(own, Context(choices=choices))
            found.start_value, found.set_by = self.at_start(own), OWN
        elif own is not None:
            before, found.start_value = around_zero(own)
            found.source, found.before.source, found.set_by = self.signal(own), expr(before), OWN
        if claim := self.claims.pop((self.owner, key), None):
            value, found.start_value = claim.value(found)
            self.drive(self.owner, key, value, claim=claim)
        if needed:
            self.needed.append((self.owner, key))
        return found

    def also_as(self, key: str, other: str, measure: Measure, full: float) -> None:
        """Before an input: it may be claimed by another key, whose `full` is its 1."""
        self.other_keys.append((self.owner, other))
        if claim := self.claims.pop((self.owner, other), None):
            if (self.owner, key) in self.claims:
                raise refusal(f'the {key} of "{self.owner}" is set too. Set one.', *claim.path)

            def scaled(_: Input) -> tuple[Expr, float | None]:
                value, at_start = claim.value(Input(measure, ()))
                return value / full, None if at_start is None else at_start / full

            self.claims[self.owner, key] = claim._replace(value=scaled)

    def has_own(self, part: str, key: str) -> bool:
        return (part, key) in self.inputs and bool(self.inputs[part, key].set_by)

    def drive(
        self,
        part: str,
        key: str,
        value: Expr,
        before: Expr | None = None,
        claim: Claim | None = None,
    ) -> None:
        """Take over a part's input. `before` is its value before time zero, if that differs."""
        by, path = claim[:2] if claim else (self.owner, key_path(self.owner))
        target, named = self.inputs.get((part, key)), part.lstrip("/")
        if target is None:
            raise refusal(f'"{named}" has no {key} to set.', *path)
        if target.set_by == OWN:
            message = f'"{named}" has its own {key}, so nothing else can set it. Remove one.'
            raise refusal(message, *path)
        if target.set_by:
            other = "part itself" if target.set_by == part else in_words(target.set_by)
            raise refusal(f'the {key} of "{named}" is set by the {other} already.', *path)
        target.source, target.set_by = value, by
        target.before.source = value if before is None else before

    def phases(self, *names: str, group: str = "", at_once: bool = False) -> Phases:
        """A state machine that starts in its first phase, and that results show as `phase`."""
        path, phases = f"{group}/phase".lstrip("/"), Phases(self, *names, at_once=at_once)
        if f"{self.owner}/{path}" in self.machines:
            raise refusal(f'"{self.owner}" has phases already.', *key_path(self.owner))
        self.machines[f"{self.owner}/{path}"] = phases
        self.output(path, phases.index, "1", names)
        self.log(path, phases.index)
        return phases

    def signals(self) -> dict[str, Output]:
        """All that can be read, by its path in a result."""
        speeds = zip(self.shafts, self.speeds, strict=True)
        found = {
            f"shafts/{name}/speed": Output(speed, "rad/s")
            for name, speed in speeds
            if "/" not in name
        }
        return found | {signal_path(name): output for name, output in self.outputs.items()}

    # Results

    def port(self, shaft: str, signal: str, sign: float = 1.0) -> None:
        if shaft != GROUND:
            self.ports.append(Port(self.owner, self.index(shaft), signal, sign))

    def connect(self, a: str, b: str, torque: Expr) -> None:
        """Report the slip between two shafts and the torque that the first applies to the other."""
        self.output("slip", self.speed(self.slip(a, b)), "rad/s")
        self.output("torque", torque, "N m")
        self.port(a, "torque")
        self.port(b, "torque", -1.0)


def _combine(row: Row, values: Sequence[Expr]) -> Expr:
    if len(row) == 2 and (row[0][1], row[1][1]) == (1.0, -1.0):
        return values[row[0][0]] - values[row[1][0]]
    return total([values[index] * coefficient for index, coefficient in row])
