"""A drivetrain as inertias and springs, on the motions that its gears and closed elements leave."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from gdyn.errors import refusal, suggestion
from gdyn.scenario.build import declare_parts, layout_of, pointing_at
from gdyn.scenario.model import Scenario
from gdyn.system.assemble import assemble
from gdyn.system.expression import ancestry
from gdyn.system.kinematics import Floats, freedom, matrix
from gdyn.system.primitives import Row
from gdyn.system.start import Start
from gdyn.values.reading import warn


class Mode(NamedTuple):
    angular_frequency: float
    shape: Floats  # over all shafts, with a modal mass of 1
    energies: Floats  # each spring's share of the strain energy


class Train:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        with pointing_at(scenario):
            self.declared = declared = declare_parts(scenario)
            self.layout = layout_of(scenario, declared)
            declared.start = Start()
            self.system = assemble(declared, outputs=False)
        self.count, self.mass = len(declared.shafts), self.system.mass
        self.springs = [link for link in declared.links if 0 < link.stiffness < math.inf]
        self.spring_rows = tuple(spring.row for spring in self.springs)
        self.twists = matrix(self.spring_rows, self.count)
        self.listed = scenario.gearbox.elements if scenario.gearbox else ()
        self.closed_at_start = [n for n in declared.closed_at_start if n not in self.listed]
        self._doubt_own_parts()

    def _doubt_own_parts(self) -> None:
        declared = self.declared
        for name in self.scenario._foreign_parts:
            torques = [law.torque for law in declared.laws if law.owner == name]
            follows = any(state in declared.rates for state in (*torques, *ancestry(*torques)))
            if follows and all(link.owner != name for link in declared.links):
                warn(
                    f'the torque of "{name}" follows a state. If it is a spring, it needs twist().'
                )

    def gears(self, closed: Sequence[str]) -> dict[str, list[str]]:
        """Each gear's own elements, and these besides."""
        elements, layout = self.declared.elements, self.layout
        for name in closed:
            if name not in elements:
                raise refusal(f'there is no shift element "{name}". {suggestion(name, elements)}')
        gears = {g: layout.closed(g) for g in layout.gearbox.gears} if layout else {"fixed": ()}
        return {gear: list(dict.fromkeys((*own, *closed))) for gear, own in gears.items()}

    def rows(self, closed: Sequence[str], *, imposed: bool = True) -> tuple[Row, ...]:
        """What cannot swing: the meshes, the closed elements, imposed speeds, and tyres' grip."""
        declared = self.declared
        return (
            *(mesh.row for mesh in declared.meshes),
            *(declared.elements[name].friction.row for name in closed),
            *(friction.row for friction in declared.frictions if friction.imposed and imposed),
            *(link.row for link in declared.links if math.isinf(link.stiffness)),
        )

    def turns(self, closed: Sequence[str], shaft: int, *more: Row) -> bool:
        """Whether a shaft can keep turning, without winding up a spring."""
        rows = *self.rows(closed, imposed=False), *self.spring_rows, *more
        return bool(freedom(rows, self.count).basis[shaft].any())

    def modes(self, closed: Sequence[str], stiffnesses: Sequence[float]) -> tuple[int, list[Mode]]:
        """K·x = ω²·M·x: the number of rigid motions, and the other modes from the lowest up."""
        rows = *self.rows(closed), *self.declared.massless
        basis = freedom(rows, self.count).basis
        rigid = freedom((*rows, *self.spring_rows), self.count).basis.shape[1]
        if rigid == basis.shape[1]:
            return rigid, []
        strains = self.twists @ basis * np.sqrt(stiffnesses)[:, None]
        squares, vectors = eigh(strains.T @ strains, basis.T @ self.mass @ basis)
        return rigid, [
            Mode(math.sqrt(square), basis @ vector, (strains @ vector) ** 2 / square)
            for square, vector in zip(squares[rigid:], vectors.T[rigid:], strict=True)
        ]
