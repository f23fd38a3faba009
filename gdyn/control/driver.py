from typing import Annotated

from gdyn.control.parts import Parts
from gdyn.control.trip import Trip
from gdyn.curves.routes import RouteOf
from gdyn.curves.signals import SignalOf
from gdyn.errors import ScenarioError, refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, clip, where
from gdyn.values.functions import Route, Signal
from gdyn.values.measures import ACCELERATION, SPEED, TIME
from gdyn.values.model import Fraction, Model, ShortTime

STANDING = 1e-3  # m/s


class Driver(Model):
    """Follows a speed trace with throttle and brake, as a PI controller that looks ahead."""

    speed: Annotated[Signal, SignalOf(SPEED.within(0))] | None = None
    """The vehicle speed to follow, forwards."""
    route: Annotated[Route, RouteOf()] | None = None
    """Instead of that: target speed, grade and stop times over the distance driven."""
    acceleration: Annotated[float, ACCELERATION.positive(20)] = 1.0
    """On a route: the rate at which the target speed rises."""
    deceleration: Annotated[float, ACCELERATION.positive(20)] = 1.0
    """On a route: the rate at which it falls, ahead of a stop or a lower speed."""
    tolerance: Annotated[float, SPEED.positive()] = 3.0
    """The speed error that moves a pedal through its whole range."""
    reset_time: Annotated[float, TIME.positive()] = 4.0
    """The time in which a lasting error doubles that movement."""
    preview: ShortTime = 0.5
    """How far ahead on the trace the driver looks."""
    holding_brake: Fraction = 0.3
    """The least brake pedal while the trace is at rest."""

    alternatives = (({"speed"}, {"route"}),)

    def check(self) -> None:
        if self.speed is None and self.route is None:
            raise refusal('needs the key "speed" or "route".')
        for key in self.given_keys & {"acceleration", "deceleration"} if self.speed else ():
            raise refusal("is for a route. A speed over time sets its own.", key)

    def declare(self, system: Builder, parts: Parts) -> None:
        system.owner = "/driver"
        vehicle, (engine, _) = parts.vehicle("driver"), parts.engine("driver")
        speed = system.read(vehicle, "speed")
        if self.route:
            trip = Trip(system, self.route, vehicle, self.acceleration, self.deceleration)
            target, ahead, pressing = trip.targets(self.preview)
        else:
            assert self.speed
            ahead, target = system.signal(self.speed, self.preview), system.signal(self.speed)
            pressing = FALSE
        moving = ahead > STANDING
        memory = system.state()
        effort = (ahead - speed) / self.tolerance + memory
        # The memory follows what the pedals really do, so it cannot wind up.
        system.rate(memory, (moving * clip(effort, -1.0) - memory) / self.reset_time)
        brake = where(moving, -effort, clip(-effort, pressing + self.holding_brake))
        try:
            system.drive(engine, "throttle", moving * clip(effort))
            if (vehicle, "brake") not in system.inputs:
                raise refusal(f'the driver needs a "brake_torque" on "{vehicle}".')
            system.drive(vehicle, "brake", brake)
        except ScenarioError as error:
            raise refusal(f"driver: {error}", "driver") from None
        system.output("target_speed", target, "m/s")
