"""The desk at which components and controllers declare themselves."""

import math
from collections.abc import Callable, Mapping, Sequence

from gdyn.errors import refusal
from gdyn.system.expression import (
    FALSE,
    NEVER,
    TRUE,
    Constant,
    Expr,
    Input,
    Op,
    Operation,
    Tables,
    Value,
    Variable,
    expr,
    lookup,
    sin,
    total,
    where,
)
from gdyn.system.primitives import (
    IMPOSED_WEIGHT,
    MESH_WEIGHT,
    RIGID_WEIGHT,
    Element,
    Friction,
    Law,
    Link,
    Log,
    LossPiece,
    Mesh,
    Output,
    Port,
    Row,
)
from gdyn.system.start import Start
from gdyn.values.functions import Curve, Signal, Sine, before_start
from gdyn.values.model import GROUND

UNBREAKABLE = 1e15  # N·m: finite, since an infinite bound would pass an impact
PAST_A_POINT = 1e-9


class Builder:
    """Collects primitives. What is declared belongs to `owner`, the part now being declared."""

    def __init__(self, settled: bool = False, moving: bool = True) -> None:
        self.owner = ""
        self.settled = settled
        self.moving = moving  # false on a rig, whose formulas are evaluated without events
        self.time = Variable()
        self.now = Variable(held=True)  # the time of the last event
        self.starting = Variable(held=True)  # 1 while the state at time zero is worked out
        self.resolved = Variable(held=True)  # 1 once there is a mode, and with it torques
        self._elapsed = self.time - self.now

        self.shafts: dict[str, int] = {}
        self.speeds: list[Variable] = []
        self.accelerations: list[Variable] = []
        self.inertias: list[tuple[Row, float]] = []
        self.meshes: list[Mesh] = []
        self.laws: list[Law] = []
        self.frictions: list[Friction] = []
        self.links: list[Link] = []
        self.nonlinear_springs: list[Link] = []
        self.start = Start(settled)

        self.rates: dict[Variable, Expr] = {}
        self.scales: dict[Variable, float] = {}
        self.updates: dict[Variable, Expr] = {}
        self.owners: dict[Expr, str] = {}
        self.alarms: list[Expr] = []
        self.longest_step = math.inf

        self.inputs: dict[tuple[str, str], Input] = {}
        self.needed: list[tuple[str, str]] = []
        self.elements: dict[str, Element] = {}
        self.closed_at_start: list[str] = []  # elements, by their own commands
        self.ports: list[Port] = []
        self.outputs: dict[str, Output] = {}
        self.logs: dict[str, Log] = {}
        self.traces: dict[str, Expr] = {}
        self.supplied: list[Variable] = []
        self.dissipated: list[Variable] = []
        self.stored: list[Expr] = []
        self._driven_by: dict[tuple[str, str], str] = {}
        self._slips: dict[tuple[str, str], Row] = {}
        self._speeds_of_rows: dict[Row, Expr] = {}

    # Motion

    def shaft(self, name: str) -> str:
        self.shafts[name] = len(self.shafts)
        self.speeds.append(Variable())
        self.accelerations.append(Variable(solved=True))
        return name

    def inner_shaft(self, name: str) -> str:
        """A shaft inside the part, such as a planet."""
        return self.shaft(f"{self.owner}/{name}")

    def row(self, *terms: tuple[str, float]) -> Row:
        """A sum of shaft speeds times coefficients."""
        row: dict[int, float] = {}
        for shaft, coefficient in terms:
            if shaft != GROUND:
                index = self.shafts[shaft]
                row[index] = row.get(index, 0.0) + coefficient
        return tuple([term for term in row.items() if abs(term[1]) > 1e-14])

    def slip(self, a: str, b: str = GROUND) -> Row:
        if (a, b) not in self._slips:
            self._slips[a, b] = self.row((a, 1.0), (b, -1.0))
        return self._slips[a, b]

    def speed(self, row: Row) -> Expr:
        if row not in self._speeds_of_rows:
            self._speeds_of_rows[row] = _combine(row, self.speeds)
        return self._speeds_of_rows[row]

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
        friction.target, friction.target_rate = speed, acceleration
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

    def link(self, row: Row, stiffness: float) -> None:
        """The row is joined by a spring, by grip (of infinite stiffness) or by fluid (of none)."""
        self.links.append(Link(self.owner, row, stiffness))
        (self.start.springs if stiffness else self.start.fluids).append(row)

    def starts_closed(self, row: Row) -> None:
        self.closed_at_start.append(self.owner)
        self.start.couplings.append(row)
        self.start.lockable.append(row)

    # States

    def state(self, initial: Value = 0.0, scale: float = 1.0) -> Variable:
        """A continuous state; give it a `rate`. `scale` is a size below which it hardly matters."""
        initial = expr(initial)
        state = Variable(initial.value if type(initial) is Constant else 0.0)
        self.rates[state], self.scales[state], self.owners[state] = FALSE, scale, self.owner
        if type(initial) is not Constant:
            self.update(state, where(self.starting, initial, state))
        return state

    def rate(self, state: Variable, rate: Expr) -> None:
        self.rates[state] = rate

    def twist(self, row: Row, stiffness: float, under: Callable[[Expr], Expr] | None) -> Variable:
        """The state of a spring on the row. Unless it is linear, `under` inverts its law."""
        twist = self.state(scale=1e-3)
        self.link(row, stiffness)
        if self.settled:
            # The spring is rigid until the first mode is known, and then takes over that torque.
            rigid = self.memory(1.0)
            bar = self.friction(row, -UNBREAKABLE, UNBREAKABLE, active=rigid, weight=stiffness)
            bar.slip = FALSE
            self.nonlinear_springs += self.links[-1:] if under else []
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

    def lag(self, target: Expr, time_constant: float) -> Expr:
        """The target after a first-order lag that starts settled."""
        if not time_constant:
            return target
        state = self.state(target, scale=0.1)
        self.rate(state, (target - state) / time_constant)
        return state

    def memory(self, initial: float = 0.0) -> Variable:
        """A value that changes only at events, by its `update`."""
        return Variable(initial, held=True)

    def update(self, variable: Variable, value: Expr) -> None:
        """At each event all updates are made together, over and over until none changes."""
        self.updates[variable] = value
        self.owners[variable] = self.owner

    # Time

    def reached(self, time: Expr) -> Expr:
        """1 from a held time on. The integration stops exactly there."""
        self.alarms.append(time)
        return ~(time > self.now)

    def schedule(self, table: Expr, origin: Value = FALSE) -> tuple[Expr, Expr]:
        """The value and rate of a table over the time since `origin`, stopping at its points."""
        operands = table, self.now, expr(origin)
        slope = Operation(Op.SLOPE, *operands)
        self.alarms.append(Operation(Op.NEXT_POINT, *operands))
        return Operation(Op.LOOKUP, *operands) + slope * self._elapsed, slope

    def under_way(self, table: Expr, origin: Value) -> Expr:
        """Whether a schedule has yet to reach its last point."""
        return Operation(Op.NEXT_POINT, table, self.now, expr(origin)) < NEVER

    def signal_and_rate(self, signal: Signal, lead: float = 0.0) -> tuple[Expr, Expr]:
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

    def signal(self, signal: Signal, lead: float = 0.0) -> Expr:
        return self.signal_and_rate(signal, lead)[0]

    def curve(self, curve: Curve, x: Expr) -> Expr:
        """A curve at x. Each straight piece is a mode of its own, with an event at its ends.

        Else a long step on a flat stretch could pass over the rest and estimate no error.
        """
        if curve.is_constant or x.held or not self.moving:
            return lookup(curve, x)
        anchor = self.memory()
        piece = Tables(curve), anchor, FALSE
        first, last = Operation(Op.LAST_POINT, *piece), Operation(Op.NEXT_POINT, *piece)
        outside = (x > last + PAST_A_POINT) | (x < first - PAST_A_POINT)
        self.update(anchor, where(outside, x, anchor))
        return Operation(Op.LOOKUP, *piece) + Operation(Op.SLOPE, *piece) * (x - anchor)

    # Control

    def input(self, key: str, own: Signal | None, *, needed: bool = False) -> Input:
        """The part's signal, which a controller may drive if the scenario does not give it."""
        source = FALSE if own is None else self.signal(own)
        before = Input(Constant(0.0 if own is None else before_start(own)), given=False)
        self.inputs[self.owner, key] = Input(source, own is not None, before)
        if needed:
            self.needed.append((self.owner, key))
        return self.inputs[self.owner, key]

    def has_own(self, part: str, key: str) -> bool:
        return (part, key) in self.inputs and self.inputs[part, key].given

    def drive(self, part: str, key: str, value: Expr, before: Expr | None = None) -> None:
        """Take over a part's input. `before` is its value before time zero, if that differs."""
        if (part, key) not in self.inputs:
            raise refusal(f'"{part}" has no {key} to set.')
        target = self.inputs[part, key]
        if target.given:
            if other := self._driven_by.get((part, key)):
                raise refusal(f'the {key} of "{part}" is set by the {other} already.')
            raise refusal(f'"{part}" has its own {key}, so nothing else can set it. Remove one.')
        target.source, target.given = value, True
        self._driven_by[part, key] = self.owner[1:] if self.owner[0] == "/" else "part itself"
        if target.before is not None:
            target.before.source = value if before is None else before

    # Results

    def output(self, name: str, value: Value, unit: str) -> None:
        self.outputs[f"{self.owner}/{name}"] = Output(expr(value), unit)

    def read(self, part: str, name: str) -> Expr:
        return self.outputs[f"{part}/{name}"].value

    def port(self, shaft: str, signal: str, sign: float = 1.0) -> None:
        if shaft != GROUND:
            self.ports.append(Port(self.owner, self.shafts[shaft], signal, sign))

    def connect(self, a: str, b: str, torque: Expr) -> None:
        """Report the slip between two shafts and the torque that the first applies to the other."""
        self.output("slip", self.speed(self.slip(a, b)), "rad/s")
        self.output("torque", torque, "N m")
        self.port(a, "torque")
        self.port(b, "torque", -1.0)

    def log(self, name: str, value: Expr, states: tuple[str, ...] = ()) -> None:
        self.logs[f"{self.owner}/{name}"] = Log(value, states)

    def report_state(self, state: Expr, names: tuple[str, ...]) -> None:
        self.log("state", state, names)
        self.output("state", state, "1")

    def trace(self, name: str, value: Expr) -> None:
        """Follow a value through every solver step, for metrics that no sampling may change."""
        self.traces[f"{self.owner}/{name}"] = value

    def supply(self, power: Expr) -> Variable:
        work = self.state()
        self.rate(work, power)
        self.supplied.append(work)
        self.output("work", work, "J")
        self.output("power", power, "W")
        return work

    def dissipate(self, power: Expr, name: str = "loss_energy") -> Variable:
        heat = self.state()
        self.rate(heat, power)
        self.dissipated.append(heat)
        self.output(name, heat, "J")
        self.output("loss_power", power, "W")
        return heat

    def dissipate_by_cause(self, powers: Mapping[str, Expr]) -> None:
        """As `dissipate`, with each cause's part of the energy as the output `lost_to_CAUSE`."""
        heats = [self.state() for _ in powers]
        for (cause, power), heat in zip(powers.items(), heats, strict=True):
            self.rate(heat, power)
            self.output(f"lost_to_{cause}", heat, "J")
        self.dissipated += heats
        self.output("loss_energy", total(heats), "J")
        self.output("loss_power", total(list(powers.values())), "W")

    def store(self, energy: Expr) -> None:
        self.stored.append(energy)


def _combine(row: Row, values: Sequence[Expr]) -> Expr:
    if len(row) == 2 and (row[0][1], row[1][1]) == (1.0, -1.0):
        return values[row[0][0]] - values[row[1][0]]
    return total([values[index] * coefficient for index, coefficient in row])
