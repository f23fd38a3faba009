from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from gdyn.components.base import Component
from gdyn.curves.signals import CurveOf
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, clip, maximum, minimum, sqrt, total, where
from gdyn.system.primitives import Output
from gdyn.values import measures
from gdyn.values.functions import ZERO, Curve
from gdyn.values.model import Fraction
from gdyn.values.steps import recomputed

RESERVE = 0.005  # of the charge: within it of either end, the power fades out
NEAR_MATCHED = 0.99  # of the most that any load can draw, at which the current has no slope
TINY = 1e-9  # W

CHARGE = replace(
    measures.CHARGE.positive().doubting_under(1000, "Ah"),
    instead="Kilowatt-hours go under the key energy.",
)
Power = Annotated[float, measures.POWER.positive()]


@recomputed
def _mean(voltage: Curve) -> float:
    charges = np.union1d(voltage.x, [0.0, 1.0])
    volts = np.interp(charges, voltage.x, voltage.y)
    return float(np.diff(charges) @ (volts[1:] + volts[:-1]) / 2)


class Battery(Component):
    """A voltage behind a resistance. The motors that name it draw on it and charge it.

    If they ask for more than it can give or take, their torques are cut in proportion. So it is
    when it is empty or full. Neglects temperature, polarization and ageing.
    """

    type: Literal["battery"] = "battery"
    capacity: Annotated[float, CHARGE] | None = None
    """The charge from empty to full."""
    energy: Annotated[float, measures.ENERGY.positive().doubting_under(1000, "kWh")] | None = None
    """Instead of that: what it holds when full."""
    voltage: Annotated[Curve, CurveOf(measures.VOLTAGE.positive(), measures.FRACTION)]
    """Without load, over the state of charge."""
    resistance: Annotated[Curve, CurveOf(measures.RESISTANCE.within(0), measures.FRACTION)] = ZERO
    """Over the state of charge."""
    charge: Fraction
    """The state of charge at the start, from 0 to 1."""
    max_power: Power | None = None
    """The most that it may give."""
    max_charging_power: Power | None = None
    """The most that it may take."""
    auxiliary_power: Annotated[float, measures.POWER.within(0).doubting_under(20, "kW")] = 0.0
    """What pumps, heating and electronics take all the time."""

    alternatives = (({"capacity"}, {"energy"}),)
    comes_last = True  # after its motors

    def check(self) -> None:
        if not (self.capacity or self.energy):
            raise refusal('needs the key "capacity" or "energy".')

    def declare(self, system: Builder) -> None:
        capacity = self.capacity or (self.energy or 0.0) / _mean(self.voltage)
        charge = system.state(self.charge, scale=1e-3)
        voltage, resistance = (system.curve(c, charge) for c in (self.voltage, self.resistance))
        # Without any other limit, all its energy in a second.
        most = minimum(
            NEAR_MATCHED * voltage * voltage / maximum(4 * resistance, 1e-12), voltage * capacity
        )
        gives, takes = (
            minimum(most, limit) if limit else most
            for limit in (self.max_power, self.max_charging_power)
        )
        power, auxiliaries = self._share(system, charge, gives, takes)
        # power = (voltage − resistance·current)·current
        root = sqrt(maximum(voltage * voltage - 4 * resistance * power, 0.0))
        current = 2 * power / (voltage + root)
        system.rate(charge, current / -capacity)
        system.consumed["electricity"].append(system.draw(voltage * current))
        losses = {"resistance": resistance * current * current}
        system.dissipate_by_cause(
            losses | ({"auxiliaries": auxiliaries} if self.auxiliary_power else {})
        )
        system.output("charge", charge, "1")
        system.output("voltage", voltage - resistance * current, "V")
        system.output("current", current, "A")
        system.output("electrical_power", power, "W")
        system.totals[f"final_charge_{system.owner}"] = Output(charge, "1")

    def _share(self, system: Builder, charge: Expr, gives: Expr, takes: Expr) -> tuple[Expr, Expr]:
        """Give each motor its share. Returns the whole power, and that of the auxiliaries."""
        motors = system.consumers.pop(system.owner, [])
        drawn = total([maximum(motor.wanted, 0.0) for motor in motors]) + self.auxiliary_power
        made = total([maximum(-motor.wanted, 0.0) for motor in motors])
        left, room = clip(charge / RESERVE), clip((1 - charge) / RESERVE)
        # At rest a motor may ask for torque and no power, which an empty battery denies too.
        small = sum([motor.small for motor in motors]) + TINY
        driving = clip(minimum((gives + made) / (drawn + TINY), left + made / (drawn + small)))
        generating = clip(minimum((takes + drawn) / (made + TINY), room + drawn / (made + small)))
        for motor in motors:  # a jump between the two would chatter
            blend = clip(1 + motor.wanted / motor.small)
            motor.share.source = generating + (driving - generating) * blend
        system.limit("empty", RESERVE - charge, "is empty")
        system.limit("full", where(room < 1, made - drawn, -1.0), "is full and takes no more")
        system.limit("short", drawn - made - gives, "gives less power than is asked of it")
        system.limit("flooded", made - drawn - takes, "takes less power than it is offered")
        auxiliaries = driving * self.auxiliary_power
        return total([motor.share * motor.wanted for motor in motors]) + auxiliaries, auxiliaries
