"""The engine that shakes a train: its orders, its speeds, and what joins it to the gears."""

from collections.abc import Sequence

import numpy as np

from gdyn.analysis.vibration.train import Train
from gdyn.components.engine import Engine
from gdyn.control.layout import reached
from gdyn.errors import refusal
from gdyn.scenario.build import pointing_at
from gdyn.scenario.model import Scenario
from gdyn.system.kinematics import Floats


def rippling(scenario: Scenario | None) -> dict[str, Engine]:
    """The engines whose firing pulses are modelled."""
    parts = scenario.components.items() if scenario else ()
    return {
        name: part
        for name, part in parts
        if isinstance(part, Engine) and part.ripple and any(part.ripple.amplitudes)
    }


def orders_of(engine: Engine) -> Floats:
    """The firing order and its multiples, up to the last that has an amplitude."""
    assert engine.ripple
    count = np.flatnonzero(engine.ripple.amplitudes)[-1] + 1
    return engine.ripple.firing_order * np.arange(1.0, count + 1)


class Excitation:
    def __init__(self, train: Train, throttle: float) -> None:
        self.train, self.throttle = train, throttle
        with pointing_at(train.scenario):
            self.name, self.engine = _only_engine(train.scenario)
        assert self.engine.ripple
        self.shaft = train.declared.shafts[self.engine.shaft]
        self.orders = orders_of(self.engine)
        self.sizes = np.array(self.engine.ripple.amplitudes[: len(self.orders)])
        self._known: dict[float, tuple[float, float, float]] = {}  # the gears share most speeds

    def torques(self, speeds: Floats) -> Floats:
        """Three rows: the mean torque, its slope over speed, and what combustion adds to it."""
        for speed in set(speeds.tolist()) - self._known.keys():
            step = 1e-5 * speed
            below, at, above = (
                self.engine.mean_torques(speed + side * step, self.throttle) for side in (-1, 0, 1)
            )
            self._known[speed] = sum(at), (sum(above) - sum(below)) / (2 * step), at[1]
        return np.array([self._known[speed] for speed in speeds.tolist()]).T

    @property
    def speed_range(self) -> tuple[float, float]:
        """From idle to the governor; without those, what the full-load curve covers."""
        engine, curve = self.engine, self.engine._lines[-1][1]
        high = engine.governor.speed if engine.governor else curve.x[-1]
        low = engine.idle.speed if engine.idle else max(curve.x[0], engine.stall_speed or high / 10)
        if not 0 < low < high:
            raise refusal(
                f'"{self.name}" has no idle, governor or torque curve to take a range of speed '
                "from. Give one, such as --speed 800rpm:6000rpm."
            )
        return low, high

    def joining(self) -> list[str]:
        """The elements in no gear that start closed, or that lie on the way to the output."""
        train, closed = self.train, list[str]()
        unlisted = [name for name in train.declared.elements if name not in train.listed]
        for name in unlisted:
            wanted = name in train.closed_at_start or self._is_on_the_way(name)
            if wanted and self._turning([*closed, name]) == self._turning(closed):
                closed.append(name)
        return closed

    def _turning(self, closed: Sequence[str]) -> list[bool]:
        return [self.train.turns(names, self.shaft) for names in self.train.gears(closed).values()]

    def _is_on_the_way(self, name: str) -> bool:
        """Whether one side of a clutch leads to the engine, and the other to the output."""
        declared, layout = self.train.declared, self.train.layout
        element = declared.elements[name]
        if not layout or element.kind != "clutch" or len(element.friction.row) != 2:
            return False
        ports = tuple(port for port in declared.ports if port.owner != name)
        before, behind = (
            {end, *(port.shaft for port in ports if port.owner in reached(ports, end, other))}
            - {other}
            for end, other in ((self.shaft, layout.output), (layout.output, self.shaft))
        )
        (a, _), (b, _) = element.friction.row
        return (a in before and b in behind) or (b in before and a in behind)


def _only_engine(scenario: Scenario) -> tuple[str, Engine]:
    engines = list(rippling(scenario).items())
    if len(engines) == 1:
        return engines[0]
    if engines:
        names, other = " and ".join(f'"{name}"' for name, _ in engines), engines[-1][0]
        raise refusal(
            f"{names} each have a ripple, and how they fire against each other is not known. "
            f"Take one at a time, as with --set components.{other}.ripple.amplitude=0."
        )
    example = '"ripple: {cylinders: 4, amplitude: 1}"'
    for name, part in scenario.components.items():
        if isinstance(part, Engine):
            message = f'nothing excites the drivetrain. Give "{name}" the key {example}.'
            raise refusal(message, "components", name)
    raise refusal(f"nothing excites the drivetrain. It needs an engine with the key {example}.")
