"""What drives the gearbox's input, as a control unit would estimate it."""

from gdyn.control.layout import Layout
from gdyn.control.parts import Parts
from gdyn.control.steps import along
from gdyn.control.valve import Valves
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr, total, where
from gdyn.system.kinematics import tied_speeds
from gdyn.system.primitives import Engagement, Row


class Drive:
    """From the torque that the engine reports, and from the converter's curves at its speeds.

    The near side turns with the input. The far side, beyond a converter or a clutch, counts with
    its torque and its inertia only while such a clutch holds.
    """

    def __init__(self, system: Builder, layout: Layout, parts: Parts, valves: Valves) -> None:
        self.system, self.layout, self.belief = system, layout, 1 + valves.control.errors.torque
        outside = [x for x in (*system.meshes, *system.links) if x.owner not in layout.inside]
        fluids = [link for link in system.links if link in outside and not link.stiffness]
        rigid = tuple([part.row for part in outside if all(part is not f for f in fluids)])
        clutches = {n: layout.rows[n] for n in system.clamps if n not in layout.inside}
        clutches = {name: row for name, row in clutches.items() if len(row) > 1}
        joined = (*rigid, *(fluid.row for fluid in fluids), *clutches.values())
        self.near, self.whole = (tied_speeds(r, layout.shafts, layout.input) for r in (rigid, joined))
        self.far = [whole - near for whole, near in zip(self.whole, self.near, strict=True)]
        self.far_inertia = self.inertia(self.far)

        self.coupled, passed = FALSE, []
        for name, row in clutches.items():
            if lever := along(row, self.near):
                slip = system.speed(row)
                self.coupled |= system.elements[name].state > float(Engagement.SLIPPING)
                passed.append(valves[name].capacity(slip) * where(slip, -lever, lever))
        uncoupled = self.acting(self.near) + total(passed)
        self.torque = where(self.coupled, self.acting(self.whole), uncoupled)

        geared = {name: self._gearing(part.shaft) for name, part in parts.engines.items()}
        self.engine = next((name for name, gearing in geared.items() if gearing), "")
        self.gearing = geared.get(self.engine, 0.0)  # its speed over the input's

    def _gearing(self, shaft: str) -> float:
        return along(self.system.slip(shaft), self.whole)

    def inertia(self, motion: list[float], other: list[float] | None = None) -> float:
        """That of a motion; or the torque along it that a unit acceleration of another takes."""
        rows = self.system.inertias
        return sum([size * along(row, motion) * along(row, other or motion) for row, size in rows])

    def acting(self, motion: list[float]) -> Expr:
        """The torque on a motion. Springs within it and the gearbox's own drag have no part."""
        system, throttles = self.system, self.system.throttles
        torques: list[tuple[Row, Expr]] = [(t.row, t.torque) for t in throttles.values()]
        unknown = {*self.layout.inside, *throttles}
        torques += [(law.row, law.torque) for law in system.laws if law.owner not in unknown]
        levers = [(along(row, motion), torque) for row, torque in torques]
        return self.belief * total([lever * torque for lever, torque in levers if abs(lever) > 1e-9])
