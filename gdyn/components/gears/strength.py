"""The torque that a K-H-V reducer can carry."""

import math
from functools import lru_cache
from typing import Annotated, Any

import numpy as np

from gdyn.components.gears.roller import unevenness
from gdyn.components.gears.tooth_pairs import InternalMesh, carried, shared
from gdyn.errors import refusal
from gdyn.system.kinematics import Floats
from gdyn.values import measures
from gdyn.values.model import Model
from gdyn.values.reading import warn
from gdyn.values.steps import recomputed

PAIR_STIFFNESS = 0.067  # of the elastic modulus, per face width: 14 N/(mm·µm) in steel
MOST_UNEVEN = 1.5
LONGEST_ROLLER = 20  # diameters

Size = Annotated[float, measures.LENGTH.positive(0.5, 'Write millimetres as "1.5 mm".')]
Stress = Annotated[float, measures.PRESSURE.within(1e6, hint='Write it as "300 MPa".')]


class Material(Model):
    """By default a heat-treated steel."""

    elastic_modulus: Annotated[float, measures.PRESSURE.within(5e8, hint='Write "210 GPa".')] = (
        210e9
    )
    """Young's."""
    bending_strength: Stress = 300e6
    """The stress that a tooth's root may bear for its whole life."""


class Rollers(Model):
    """They take the planets' turning to the output shaft."""

    diameter: Size
    """Of a roller."""
    length: Size
    """All of it that is in contact."""

    @property
    def unevenness(self) -> float:
        return recomputed(unevenness)(self.length / self.diameter)

    def check(self) -> None:
        if self.length > LONGEST_ROLLER * self.diameter:
            raise refusal(
                f"a roller of over {LONGEST_ROLLER} diameters is no short beam.", "length"
            )
        if self.unevenness > MOST_UNEVEN:
            warn(
                f"the load along these rollers peaks at over {MOST_UNEVEN} times its mean. "
                "Keep them under three diameters long."
            )


@lru_cache(maxsize=16)
def _gaps(mesh: InternalMesh) -> Floats:
    return mesh.gaps()


@recomputed
def _fault(mesh: InternalMesh) -> str:
    if mesh.tips[1] <= mesh.bases[1]:
        return "the ring's tips would lie inside its base circle. Raise the pressure angle"
    if _gaps(mesh).min() < -1e-9:
        return "the teeth's tips would collide as they leave the mesh. Raise the pressure angle"
    return ""


@recomputed
def _least_sum(mesh: InternalMesh, deflection: float) -> float:
    return float(carried(_gaps(mesh), deflection).sum(axis=1).min())


class Strength(Model):
    """Each tooth pair carries in proportion to how far the common deflection exceeds its gap.

    The limit is the root stress of the pair that carries most, at the worst place in a pitch.
    """

    module: Size
    """Of the teeth, which are cut at 20°."""
    face_width: Size
    """Of one planet."""
    pressure_angle: Annotated[
        float, measures.ANGLE.within(math.radians(15), math.radians(70), 'Write "50 deg".')
    ]
    """The working one."""
    addendum: Annotated[float, measures.NUMBER.within(0.4, 1.2)] = 0.75
    """In modules. The teeth overlap by twice as much."""
    form_factor: Annotated[float, measures.NUMBER.within(1, 10)] = 3.5
    """The root stress over the load per face width and module."""
    material: Material = Material.model_construct()
    """Of planets and ring."""
    rollers: Rollers | None = None
    """For the unevenness of the load along them."""

    def mesh(self, planet: int, ring: int) -> InternalMesh:
        return InternalMesh(planet, ring, self.pressure_angle, self.addendum)

    def require_room(self, mesh: InternalMesh) -> None:
        if fault := _fault(mesh):
            raise refusal(f"{fault}, or lower the addendum.", "strength", "pressure_angle")

    @property
    def _force(self) -> float:
        """On a pair that is deflected by one module."""
        return PAIR_STIFFNESS * self.material.elastic_modulus * self.face_width * self.module

    @property
    def _most_force(self) -> float:
        return self.material.bending_strength / self.form_factor * self.face_width * self.module

    def capacity(self, mesh: InternalMesh, planets: int) -> float:
        """On the output: planets·base radius·Σ force."""
        forces = self._force * _least_sum(mesh, self._most_force / self._force)
        return planets * mesh.bases[0] * self.module * forces

    def rating(self, mesh: InternalMesh, planets: int, torque: float) -> dict[str, Any]:
        """Under that output torque, and at the most that it can carry."""

        def forces(load: float) -> list[float]:
            total = abs(load) / (planets * mesh.bases[0] * self.module * self._force)
            own = shared(_gaps(mesh), total) * self._force
            return list(own[own > 1e-9 * own.max()].tolist())

        capacity, loads = self.capacity(mesh, planets), forces(torque)
        stress = self.form_factor * np.max(loads, initial=0.0) / (self.face_width * self.module)
        return {
            "torque": abs(torque),
            "capacity": capacity,
            "contact_ratio": mesh.contact_ratio,
            "pairs": len(loads),
            "pair_loads": loads,
            "pairs_at_capacity": len(forces(capacity)),
            "root_stress": float(stress),
            "roller_unevenness": self.rollers and self.rollers.unevenness,
        }
