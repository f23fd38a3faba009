from typing import Annotated

from gdyn.control.parts import Parts
from gdyn.errors import ScenarioError, refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import clip, where
from gdyn.values.functions import Signal, signal_of
from gdyn.values.measures import SPEED, TIME
from gdyn.values.model import Fraction, Model, ShortTime

STANDING = 1e-3  # m/s


class Driver(Model):
    """Follows a speed trace with throttle and brake, as a PI controller that looks ahead."""

    speed: Annotated[Signal, signal_of(SPEED.within(0))]
    """The vehicle speed to follow, forwards."""
    tolerance: Annotated[float, SPEED.positive()] = 3.0
    """The speed error that moves a pedal through its whole range."""
    reset_time: Annotated[float, TIME.positive()] = 4.0
    """The time in which a lasting error doubles that movement."""
    preview: ShortTime = 0.5
    """How far ahead on the trace the driver looks."""
    holding_brake: Fraction = 0.3
    """The least brake pedal while the trace is at rest."""

    def declare(self, system: Builder, parts: Parts) -> None:
        system.owner = "/driver"
        vehicle, (engine, _) = parts.vehicle("driver"), parts.engine("driver")
        ahead, speed = system.signal(self.speed, self.preview), system.read(vehicle, "speed")
        moving = ahead > STANDING
        memory = system.state()
        effort = (ahead - speed) / self.tolerance + memory
        # The memory follows what the pedals really do, so it cannot wind up.
        system.rate(memory, (moving * clip(effort, -1.0) - memory) / self.reset_time)
        brake = where(moving, -effort, clip(-effort, self.holding_brake))
        try:
            system.drive(engine, "throttle", moving * clip(effort))
            if (vehicle, "brake") not in system.inputs:
                raise refusal(f'the driver needs a "brake_torque" on "{vehicle}".')
            system.drive(vehicle, "brake", brake)
        except ScenarioError as error:
            raise refusal(f"driver: {error}", "driver") from None
        system.output("target_speed", system.signal(self.speed), "m/s")
