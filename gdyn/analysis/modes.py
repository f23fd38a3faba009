"""Undamped natural frequencies and mode shapes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import eigh

from gdyn.errors import refusal, suggestion
from gdyn.scenario.build import declare_parts, layout_of, pointing_at
from gdyn.scenario.model import Scenario
from gdyn.system.assemble import assemble
from gdyn.system.builder import Builder
from gdyn.system.expression import ancestry
from gdyn.system.kinematics import Floats, freedom, matrix
from gdyn.system.start import Start
from gdyn.values.reading import warn


def natural_modes(scenario: Scenario, closed: Sequence[str] | None) -> dict[str, Any]:
    with pointing_at(scenario):
        declared = declare_parts(scenario)
        layout = layout_of(scenario, declared)
        if closed is None:
            listed = scenario.gearbox.elements if scenario.gearbox else ()
            closed = [name for name in declared.closed_at_start if name not in listed]
        declared.start = Start()
        mass = assemble(declared, outputs=False).mass
    for name in closed:
        if name not in declared.elements:
            raise refusal(
                f'there is no shift element "{name}". {suggestion(name, declared.elements)}'
            )
    for name in scenario._foreign_parts:
        torques = [law.torque for law in declared.laws if law.owner == name]
        follows = any(state in declared.rates for state in (*torques, *ancestry(*torques)))
        if follows and all(link.owner != name for link in declared.links):
            warn(f'the torque of "{name}" follows a state. If it is a spring, it needs twist().')
    gears = (
        {gear: layout.closed(gear) for gear in layout.gearbox.gears} if layout else {"fixed": ()}
    )
    locks = {gear: list(dict.fromkeys((*own, *closed))) for gear, own in gears.items()}
    return {
        "gears": {
            g: {"closed": names, **_modes(declared, mass, names)} for g, names in locks.items()
        }
    }


def _modes(declared: Builder, mass: Floats, closed: list[str]) -> dict[str, Any]:
    """K·x = ω²·M·x on the motions that are left. Lash is taken as closed and converters as open."""
    rows = [mesh.row for mesh in declared.meshes]
    rows += [declared.elements[name].friction.row for name in closed]
    rows += [friction.row for friction in declared.frictions if friction.imposed]
    rows += [link.row for link in declared.links if math.isinf(link.stiffness)]
    springs = [link for link in declared.links if 0 < link.stiffness < math.inf]
    count = len(declared.shafts)
    basis = freedom(tuple(rows), count).basis
    rigid = freedom((*rows, *(spring.row for spring in springs)), count).basis.shape[1]
    if rigid == basis.shape[1]:
        return {"rigid_modes": rigid, "modes": []}
    strains = matrix([spring.row for spring in springs], count) @ basis
    strains *= np.sqrt([[spring.stiffness] for spring in springs])
    squares, vectors = eigh(strains.T @ strains, basis.T @ mass @ basis)
    modes = []
    for square, vector in zip(squares[rigid:], vectors.T[rigid:], strict=True):
        shape = {
            n: a
            for n, a in zip(declared.shafts, (basis @ vector).tolist(), strict=True)
            if "/" not in n
        }
        largest = max(shape.values(), key=abs) or 1.0
        energies = (strains @ vector) ** 2 / square
        modes.append(
            {
                "frequency": math.sqrt(square) / math.tau,
                "angular_frequency": math.sqrt(square),
                "shape": {name: amplitude / largest for name, amplitude in shape.items()},
                "strain_energy": {
                    s.owner: float(e) for s, e in zip(springs, energies, strict=True)
                },
            }
        )
    return {"rigid_modes": rigid, "modes": modes}
