"""Braking with a motor."""

from gdyn.components.motor import Motor
from gdyn.control.parts import Parts
from gdyn.errors import refusal, suggestion
from gdyn.system.builder import Builder
from gdyn.system.expression import FALSE, Expr, clip, maximum, minimum

SLOWEST, FADING = 0.5, 1.5  # m/s: the service brake has it all below the first, and holds at rest
LOCKING = 0.06  # a wheel's slip from which it backs off, to nothing at twice as much
TURNING = 1.0  # rad/s: a slower motor is asked for less and less


def regenerate(system: Builder, parts: Parts, motor: str, name: str, pedal: Expr) -> Expr:
    """Ask the motor for the power that the brake pedal stands for. Returns the pedal it makes up.

    It goes by power, so it needs no ratio. What counts is the torque that the motor really gives,
    so the service brake steps in for a lag, a limit or a full battery.
    """
    motors = [n for n, part in parts.engines.items() if isinstance(part, Motor)]
    if motor not in motors:
        message = f'driver: there is no motor "{motor}". {suggestion(motor, motors)}'
        raise refusal(message, "driver", "regenerates")
    vehicle, throttle = parts.vehicles[name], system.throttles[motor]
    road, speed = abs(system.read(name, "speed")), system.speed(throttle.row)
    sliding = FALSE
    for path, output in system.outputs.items():
        if path.startswith(f"{name}/wheel_slip"):
            sliding = maximum(sliding, abs(output.value))
    grip = clip(2 - sliding / (LOCKING * maximum(road, SLOWEST)))
    full = maximum(road, SLOWEST) * (vehicle.brake_torque / vehicle.radius)
    asked = pedal * grip * clip((road - SLOWEST) / FADING)
    torque = -asked * full * speed / maximum(speed * speed, TURNING**2)
    system.drive(motor, "regeneration", throttle.throttle_for(torque))
    return minimum(maximum(-throttle.torque * speed, 0.0) / full, asked)
