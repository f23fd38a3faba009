"""What drives the gearbox's input, as a control unit would estimate it."""

from collections.abc import Collection

from gdyn.control.layout import Joints, Layout
from gdyn.control.parts import Parts
from gdyn.control.valve import Valves
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr, clip, total
from gdyn.system.kinematics import dot, tied_speeds
from gdyn.system.primitives import Row

FIRMNESS = 50.0  # 1/s: the estimate goes from holding to slipping smoothly, or it would chatter


class Drive:
    """From the torque that the engine reports, and from the converter's curves at its speeds.

    The near side turns with the input. The far side lies beyond a converter or a clutch.
    """

    def __init__(self, system: Builder, layout: Layout, parts: Parts, valves: Valves) -> None:
        self.system, self.layout, self.belief = system, layout, 1 + valves.control.errors.torque
        joints = Joints.outside(system, layout)
        rigid, self.converters = joints.rigid, joints.converters
        clutches = {n: layout.rows[n] for n in system.clamps if n not in layout.inside}
        clutches = {name: row for name, row in clutches.items() if len(row) > 1}
        joined = (*rigid, *self.converters.values(), *clutches.values())
        self.near = tied_speeds(rigid, layout.shafts, layout.input)
        self.whole = tied_speeds(joined, layout.shafts, layout.input)
        self.far = [whole - near for whole, near in zip(self.whole, self.near, strict=True)]
        self.far_inertia = self.inertia(self.far)

        levers = {name: dot(row, self.near) for name, row in clutches.items()}
        self._clutches = [(valves[n], system.speed(clutches[n]), x) for n, x in levers.items() if x]
        self.torque = self.torque_at(FALSE)

        geared = {name: self._gearing(part.shaft) for name, part in parts.engines.items()}
        self.engine = next((name for name, gearing in geared.items() if gearing), "")
        self.gearing = geared.get(self.engine, 0.0)  # its speed over the input's

    def torque_at(self, acceleration: Expr) -> Expr:
        """At the input, while that speeds up so. A clutch passes what it must, or what it can."""
        torque = self.acting(self.near)
        carried = self.acting(self.far) - self.far_inertia * acceleration
        for valve, slip, lever in self._clutches:
            most = valve.capacity(slip) * abs(lever)
            passed = clip(carried - FIRMNESS * self.far_inertia * slip / lever, -most, most)
            torque, carried = torque + passed, carried - passed
        return torque

    def _gearing(self, shaft: str) -> float:
        return dot(self.system.slip(shaft), self.whole)

    def inertia(self, motion: list[float], other: list[float] | None = None) -> float:
        """That of a motion; or the torque along it that a unit acceleration of another takes."""
        rows = self.system.inertias
        return sum([size * dot(row, motion) * dot(row, other or motion) for row, size in rows])

    def acting(self, motion: list[float], without: Collection[str] = ()) -> Expr:
        """The torque on a motion. Springs within it and the gearbox's own drag have no part."""
        system, throttles = self.system, self.system.throttles
        torques: list[tuple[Row, Expr]] = [
            (t.row, t.torque) for n, t in throttles.items() if n not in without
        ]
        unknown = {*self.layout.inside, *throttles, *without}
        torques += [(law.row, law.torque) for law in system.laws if law.owner not in unknown]
        levers = [(dot(row, motion), torque) for row, torque in torques]
        return self.belief * total(
            [lever * torque for lever, torque in levers if abs(lever) > 1e-9]
        )
