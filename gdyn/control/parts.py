"""Finding the engine and the vehicle that a control section acts on."""

from collections.abc import Mapping

from gdyn.components.base import Component
from gdyn.components.body import Body
from gdyn.components.engine import Engine
from gdyn.components.motor import Motor
from gdyn.errors import refusal


class Parts:
    """Of several, the first in the scenario counts, and an engine before a motor."""

    def __init__(self, components: Mapping[str, Component]) -> None:
        self.components, parts = components, components.items()
        self.engines: dict[str, Engine | Motor] = {n: c for n, c in parts if isinstance(c, Engine)}
        self.engines |= {n: c for n, c in parts if isinstance(c, Motor)}
        self.vehicles = {name: part for name, part in parts if isinstance(part, Body)}

    def engine(self, *path: str | int) -> tuple[str, Engine | Motor]:
        if not self.engines:
            raise refusal(f'"{path[-1]}" needs an engine or a motor among the components.', *path)
        return next(iter(self.engines.items()))

    def vehicle(self, *path: str | int) -> str:
        if not self.vehicles:
            raise refusal(f'"{path[-1]}" needs a vehicle among the components.', *path)
        return next(iter(self.vehicles))
