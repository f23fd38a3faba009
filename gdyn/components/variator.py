from typing import Annotated, Literal

from gdyn.components.gears.mesh import LOSSLESS, EfficiencyKey, Train
from gdyn.components.stepless import Side, Stepless, transmit
from gdyn.curves.signals import CurveOf, SignalOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import TRUE, Expr, clip, maximum, where
from gdyn.system.kinematics import holds, mobility, without_ties
from gdyn.system.primitives import key_path
from gdyn.values.functions import ZERO, Curve, Signal, Sine
from gdyn.values.measures import ANGULAR_SPEED, NUMBER, TORQUE
from gdyn.values.model import GROUND, Stiffness

RATIO = NUMBER.within(-1e3, 1e3)
FOLLOWING = 2000.0  # rad/s: the natural frequency of the belt, which is critically damped
NEAR_ZERO = 1e-3
BARE_PULLEY = 1e-5  # of the other side's inertia, for one that has none and that no spring holds
LOOSE, STILL = 0.01, 0.5  # of the speed, and in rad/s: a slip beyond both is told of
THROUGH_ZERO = (
    "a variator's ratio cannot be 0 or pass through it. For a geared neutral, put it in a loop "
    "with a planetary set, or use a hydrostatic drive."
)


class Variator(Stepless):
    """A belt, chain or toroidal drive: speed a = ratio·speed b, with a ratio that may change.

    The belt is a stiff spring, so the ratio is exact under a steady load and a change of it
    conserves energy. Neglects creep, and the power that clamping and adjusting take.
    """

    type: Literal["variator"] = "variator"
    ratio: Annotated[Signal, SignalOf(RATIO)] | None = None
    """Speed a / speed b, never 0. Leave it out only if something else sets it."""
    min_ratio: Annotated[float, RATIO] | None = None
    """One end stop."""
    max_ratio: Annotated[float, RATIO] | None = None
    """The other. `gdyn steady` goes from one to the other, or else over the signal's range."""
    initial_ratio: Annotated[float, RATIO] | None = None
    """At the start, and in analyses. It is needed if `ratio` follows other signals."""
    capacity: Annotated[Signal, SignalOf(TORQUE.within(0))] | None = None
    """The torque on a at which the belt slips. Without it, it never does."""
    efficiency: EfficiencyKey = LOSSLESS
    """A number, a curve over the torque on a, or `{forward, reverse}`."""
    spin_loss: Annotated[Curve, CurveOf(TORQUE.within(0), ANGULAR_SPEED)] = ZERO
    """A drag torque on a at any load, over its speed."""
    stiffness: Stiffness | None = None
    """Of the belt, seen from a. By default it swings at 2000 rad/s between the two sides."""

    comes_last = True  # its stiffness follows from the inertias that the other parts join to it

    @property
    def settings(self) -> tuple[str, float, float]:
        if self.min_ratio is not None and self.max_ratio is not None:
            return "ratio", self.min_ratio, self.max_ratio
        if isinstance(self.ratio, Sine):
            return "ratio", 2 * self.ratio.offset - self.ratio.highest, self.ratio.highest
        if isinstance(self.ratio, Curve):
            return "ratio", self.ratio.lowest, self.ratio.highest
        return "ratio", self.initial_ratio or 1.0, self.initial_ratio or 1.0

    def check(self) -> None:
        if (self.min_ratio is None) != (self.max_ratio is None):
            raise refusal('needs both of the keys "min_ratio" and "max_ratio", or neither.')
        _, low, high = self.settings
        if low > high:
            raise refusal("min_ratio is more than max_ratio.", "min_ratio")
        if low < NEAR_ZERO and high > -NEAR_ZERO:
            raise refusal(THROUGH_ZERO, "ratio" if self.min_ratio is None else "min_ratio")
        if (first := self.initial_ratio) is not None:
            if abs(first) < NEAR_ZERO or first * low < 0:
                raise refusal(THROUGH_ZERO, "initial_ratio")
            if self.min_ratio is not None and not low <= first <= high:
                raise refusal("this lies beyond the end stops.", "initial_ratio")

    def declare(self, system: Builder) -> None:
        ratio, first = self._ratio(system)
        stiffness, damping = self._belt(system, first)
        train = Train(system, dict(zip("ab", self.between, strict=True)))
        train.shafts["housing"] = GROUND
        train.inner("belt")
        train.mesh(("a", "belt", "housing"), 1.0, self.efficiency, self.spin_loss)
        sides = Side(train.shafts["belt"], TRUE, 1.0), Side(self.between[1], ratio, first)
        most = None
        # On a rig, a capacity that follows other signals is not known.
        if self.capacity and (system.moving or system.at_start(self.capacity) is not None):
            most = maximum(system.signal(self.capacity), 0.0)
        belt = transmit(system, sides, stiffness, damping, most=most)
        train.torques["b"].append(-ratio * belt.load)
        train.report(belt.loss)
        system.output("ratio", ratio, "1")
        system.output("slip", belt.slip, "rad/s")
        system.output("torque", belt.load, "N m")
        behind = abs(belt.slip) - LOOSE * abs(train.speed((("a", 1.0),))) - STILL
        if most is not None:
            system.output("capacity", most, "N m")
            system.limit("slipping", belt.excess, "slips", abs(belt.slip), "rad/s")
            behind = where(belt.excess > 0, -1.0, behind)
        words = "is over 1 % off its ratio, from a jolt or too low a stiffness,"
        system.limit("yielding", behind, words)
        if self.min_ratio is None and not isinstance(self.ratio, Curve | Sine):
            towards_zero = -ratio if first > 0 else ratio
            words = "is asked for a ratio through zero, which no variator has,"
            system.limit("through_zero", NEAR_ZERO + towards_zero, words)

    def _ratio(self, system: Builder) -> tuple[Expr, float]:
        """As it changes, and at the start."""
        given = system.input("ratio", self.ratio, RATIO, needed=True)
        wanted: Expr = given
        first = self.initial_ratio or given.at_start
        if abs(first) < NEAR_ZERO:
            lack = '"initial_ratio", since its ratio at the start is not known beforehand'
            lack = lack if given.set_by else '"ratio", or "initial_ratio" if a controller sets it'
            raise refusal(f"variator {system.owner} needs the key {lack}.", *key_path(system.owner))
        if self.min_ratio is not None and self.max_ratio is not None:
            wanted = clip(given, self.min_ratio, self.max_ratio)
            first = min(max(first, self.min_ratio), self.max_ratio)
        given.rests_at(first)
        return self.follow(system, wanted, first), first

    def _belt(self, system: Builder, ratio: float) -> tuple[float, float]:
        """Stiffness and damping, for all that springs and clutches can join to its sides."""
        ends = tuple([system.index(shaft) for shaft in self.between if shaft != GROUND])
        fixed = *[m.row for m in system.meshes], *[f.row for f in system.frictions if f.imposed]
        joints = [link.row for link in system.links if link.stiffness]
        joints += [element.friction.row for element in system.elements.values()]
        count, inertias = len(system.shafts), tuple(system.inertias)
        rigid = without_ties(fixed, tuple(joints), count, ends)
        levers = zip((1.0, ratio * ratio), self.between, strict=True)
        eases = [
            lever * mobility(rigid, inertias, count, system.index(shaft))
            for lever, shaft in levers
            if shaft != GROUND
        ]
        inertia = 1 / sum(eases) if sum(eases) > 1e-12 else 1.0
        for lever, shaft in zip((1.0, ratio * ratio), self.between, strict=True):
            weighed = *fixed, *[row for row, _ in inertias], *[link.row for link in system.links]
            if shaft != GROUND and sum(eases) > 0 and not holds(weighed, count, system.slip(shaft)):
                system.inertia(system.slip(shaft), BARE_PULLEY * inertia * lever)
        stiffness = self.stiffness or inertia * FOLLOWING**2
        return stiffness, 2 * (stiffness * inertia) ** 0.5
