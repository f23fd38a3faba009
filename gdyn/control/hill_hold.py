"""The brake pedal with which a driver keeps the vehicle from rolling away."""

from gdyn.components.body import Body
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, clip, maximum

STANDING = 1e-3  # m/s
RESERVE = 1.1  # times the pedal that the slope alone asks for
SLOWING = 0.3  # m/s²: the pedal goes further down until the vehicle slows so much
PRESSING = 2.0  # 1/s: how fast it does
UNLOADED = 1e-6  # of the brake's torque


def hill_hold(system: Builder, name: str, vehicle: Body, direction: Expr, least: float) -> Expr:
    """It is on while the driver wants to stand or rolls against `direction`, which is 1, −1 or 0.

    It comes off when the drive carries the slope, so that a hill start does not roll back.
    """
    speed, acceleration, climbing, braking = (
        system.read(name, key) for key in ("speed", "acceleration", "climbing", "brake_torque")
    )
    brake = system.phases("released", "holding", group="hill_hold", at_once=True)
    on, pressed = brake.during("holding"), system.state()
    needed = ~abs(direction) | (direction * speed < -STANDING)
    at_first = ~system.resolved
    starts_uphill = (at_first * (STANDING - abs(speed)) > 0) & (at_first * direction * climbing > 0)
    carried = system.resolved * (direction * braking / vehicle.brake_torque + UNLOADED) > 0
    brake.go("released", "holding", when=needed)
    brake.go("released", "holding", when=starts_uphill)
    brake.go("holding", "released", when=carried & ~needed)

    # What the slope does not explain, such as a converter's creep, is met by feel.
    rolling = (on * speed > STANDING) - (on * speed < -STANDING)
    firmer = abs(rolling) * clip(1 + rolling * acceleration / SLOWING)
    system.rate(pressed, PRESSING * firmer * clip(10 * (1.1 - pressed)))
    system.update(pressed, on * pressed)
    slope = RESERVE * abs(climbing) * vehicle.radius / vehicle.brake_torque
    return on * (maximum(slope, least) + pressed)
