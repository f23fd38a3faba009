"""Every kind of component, by its `type` in a scenario."""

from gdyn.components.base import Component
from gdyn.components.clutch import Brake, Clutch
from gdyn.components.custom import CustomTorque
from gdyn.components.damper import Damper
from gdyn.components.dog_clutch import DogClutch
from gdyn.components.drag import Drag
from gdyn.components.engine import Engine
from gdyn.components.gears.differential import Differential
from gdyn.components.gears.double_pinion import DoublePinion
from gdyn.components.gears.gear import Gear
from gdyn.components.gears.khv import KHV
from gdyn.components.gears.planetary import Planetary
from gdyn.components.gears.ravigneaux import Ravigneaux
from gdyn.components.gears.stepped import SteppedPlanetary
from gdyn.components.gears.wolfrom import Wolfrom
from gdyn.components.motor import Motor
from gdyn.components.one_way_clutch import OneWayClutch
from gdyn.components.speed import Speed
from gdyn.components.spring import Spring
from gdyn.components.synchronizer import Synchronizer
from gdyn.components.torque import Torque
from gdyn.components.torque_converter import TorqueConverter
from gdyn.components.vehicle import Vehicle

_KINDS: tuple[type[Component], ...] = (
    *(Torque, Speed, Drag, Engine, Motor, Vehicle, CustomTorque),
    *(Spring, Damper, TorqueConverter),
    *(Clutch, Brake, OneWayClutch, Synchronizer, DogClutch),
    *(Gear, Planetary, DoublePinion, SteppedPlanetary, Ravigneaux, Wolfrom, KHV, Differential),
)
COMPONENTS: dict[str, type[Component]] = {k.model_fields["type"].default: k for k in _KINDS}
