from typing import Annotated

from gdyn.components.engine import Engine
from gdyn.components.motor import Motor
from gdyn.control.hill_hold import STANDING, hill_hold
from gdyn.control.parts import Parts
from gdyn.control.regeneration import regenerate
from gdyn.control.selection import Selection
from gdyn.control.trip import Trip
from gdyn.curves.routes import RouteOf
from gdyn.curves.signals import SignalOf
from gdyn.errors import ScenarioError, refusal, suggestion
from gdyn.system.accounts import OFF_TRACE_TIME
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr, clip, maximum, minimum, where
from gdyn.system.kinematics import speed_ratio
from gdyn.values.functions import Route, Signal
from gdyn.values.measures import ACCELERATION, SPEED, TIME
from gdyn.values.model import Fraction, Model, Name, ShortTime

OFF_TRACE = 5 / 3.6  # m/s


class Driver(Model):
    """Follows a speed trace with throttle and brake, as a PI controller that looks ahead."""

    speed: Annotated[Signal, SignalOf(SPEED.resting())] | None = None
    """The vehicle speed to follow. With an engine, a negative one needs a reverse gear."""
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
    """The least brake pedal while the trace is at rest. It is more where that would not hold."""
    drives: tuple[Name, ...] | None = None
    """The engines and motors on the pedal: by default the first, and with `[]` none."""
    regenerates: Name | None = None
    """A motor that does the braking as far as it can. The service brake adds the rest."""

    alternatives = (({"speed"}, {"route"}),)

    def check(self) -> None:
        if self.speed is None and self.route is None:
            raise refusal('needs the key "speed" or "route".')
        for key in self.given_keys & {"acceleration", "deceleration"} if self.speed else ():
            raise refusal("is for a route. A speed over time sets its own.", key)

    def declare(self, system: Builder, parts: Parts, selection: Selection | None) -> None:
        system.owner = "/driver"
        name, sources = parts.vehicle("driver"), self._sources(parts)
        vehicle, speed = parts.vehicles[name], system.read(name, "speed")
        if not vehicle.brake_torque:
            raise refusal(f'driver: the driver needs a "brake_torque" on "{name}".', "driver")
        target, ahead = self._targets(system, name)
        wanted = (ahead > STANDING) - (ahead < -STANDING)
        geared = {
            source: _gear_direction(system, selection, part, vehicle.wheels)
            for source, part in sources.items()
        }
        direction = wanted
        for source in [n for n, part in sources.items() if not isinstance(part, Motor)][:1]:
            # In a gear for the other way, an engine's throttle would only make things worse.
            direction = wanted * (wanted * geared[source] > -0.5)
        moving = abs(direction)

        memory = system.state()
        effort = where(moving, direction * (ahead - speed), -abs(speed)) / self.tolerance + memory
        # The memory follows what the pedals really do, so it cannot wind up.
        system.rate(memory, (moving * clip(effort, -1.0) - memory) / self.reset_time)
        hold = hill_hold(system, name, vehicle, direction, self.holding_brake)
        pedal, braking = clip(effort), -effort
        if self.regenerates:
            braking -= regenerate(system, parts, self.regenerates, name, clip(braking))
        try:
            for source, part in sources.items():
                sense = moving
                if isinstance(part, Motor):  # it pulls either way
                    sense = where(geared[source] + 0.5, direction, -direction)
                system.drive(source, "throttle", sense * pedal)
            system.drive(name, "brake", where(hold, maximum(braking, hold), braking))
        except ScenarioError as error:
            hint = ' With "drives: []" it leaves throttles alone.' * ("throttle" in str(error))
            raise refusal(f"driver: {error}{hint}", "driver") from None
        if system.consumed:  # a car that falls behind uses less, which no study may take for good
            behind = maximum(minimum(target, ahead) - speed, speed - maximum(target, ahead))
            system.time_while(OFF_TRACE_TIME, behind > OFF_TRACE)
        system.output("target_speed", target, "m/s")
        system.output("pedal", direction * pedal, "1")
        system.log("wrong_gear", abs(wanted) - moving)

    def _sources(self, parts: Parts) -> dict[str, Engine | Motor]:
        if self.drives is None:
            return dict([parts.engine("driver")])
        for name in set(self.drives) - parts.engines.keys():
            message = f'driver: there is no engine or motor "{name}".'
            raise refusal(f"{message} {suggestion(name, parts.engines)}", "driver", "drives")
        return {name: parts.engines[name] for name in self.drives}

    def _targets(self, system: Builder, vehicle: str) -> tuple[Expr, Expr]:
        """The speed to drive now, and as far ahead as the driver looks."""
        if self.route:
            trip = Trip(system, self.route, vehicle, self.acceleration, self.deceleration)
            return trip.targets(self.preview)
        assert self.speed
        return system.signal(self.speed), system.signal(self.speed, self.preview)


def _gear_direction(
    system: Builder, selection: Selection | None, source: Engine | Motor, wheels: tuple[str, ...]
) -> Expr:
    """Which way the wheels turn in the present gear when the source turns forwards; 0 if open."""
    # A stepless drive may reverse for an engine, which then is in no gear for the wrong way.
    links = [x.row for x in system.links if isinstance(source, Motor) or not x.stepless]
    always = [mesh.row for mesh in system.meshes] + links
    always += system.start.straight
    listed = selection.gearbox.elements if selection else []
    others = [element.friction.row for n, element in system.elements.items() if n not in listed]

    def direction(closed: tuple[str, ...]) -> float:
        rows = (*always, *(system.elements[name].friction.row for name in closed))
        for more in ((), others):  # such as a clutch that the foot works
            ends = system.shafts[source.shaft], system.shafts[wheels[0]]
            ratio = speed_ratio((*rows, *more), len(system.shafts), *ends)
            if 0 < abs(ratio) < float("inf"):
                return 1.0 if ratio > 0 else -1.0
        return 0.0

    if selection is None:
        return FALSE + direction(())
    box = selection.box
    return box.of_gear(lambda gear: direction(box.layout.closed(gear)), selection.gear)
