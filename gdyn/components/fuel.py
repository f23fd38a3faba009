"""What an engine burns."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from gdyn.components.mapped import read_map
from gdyn.curves.maps import SPEED_AXIS, TORQUE_AXIS, MapOf
from gdyn.curves.variables import Variable
from gdyn.errors import refusal
from gdyn.system.builder import Builder
from gdyn.system.expression import Expr, clip, lookup, maximum
from gdyn.values import measures
from gdyn.values.display import show
from gdyn.values.functions import Map
from gdyn.values.model import Model
from gdyn.values.steps import recomputed

_WORDS = r"\w*fuel\w*|\w*consumption|b?s?fc|be|\w*verbrauch|\w*kraftstoff\w*|расход|油耗"
_FLOW = replace(
    measures.MASS_FLOW.within(0, 10, 'Give its unit, such as "g/s" or "kg/h".'),
    instead="Values in g/kWh go under the key specific_map, and litres must be made a mass.",
)
_SPECIFIC = measures.MASS_PER_ENERGY.positive(1e-4, 'Give its unit, such as "g/kWh".')
FLOW_MAP = MapOf(_FLOW, (SPEED_AXIS, TORQUE_AXIS, Variable("fuel", _FLOW, _WORDS)), bounded=True)
SPECIFIC_MAP = MapOf(
    _SPECIFIC, (SPEED_AXIS, TORQUE_AXIS, Variable("fuel", _SPECIFIC, _WORDS)), bounded=True
)


@recomputed
def _as_flow(specific: Map) -> Map:
    flows = np.outer(specific.x, specific.y) * specific.values
    return replace(specific, values=tuple(map(tuple, flows.tolist())))


@recomputed
def _require_losses(flows: Map, heating_value: float) -> None:
    (low, high), torques = (np.array(edge.y)[:, None] for edge in flows.edges), np.array(flows.y)
    gains = np.outer(flows.x, torques) > heating_value * np.array(flows.values)
    for line, point in np.argwhere(gains & (low <= torques) & (torques <= high))[:1]:
        place = f"{show(flows.x[line], 'rad/s')} and {show(flows.y[point], 'N m')}"
        raise refusal(
            f"at {place} the engine would give more than its fuel holds. Check the units."
        )


class Fuel(Model):
    """The flow follows the mean torque at once.

    From the map's lowest torque it falls in a straight line, to nothing at closed throttle.
    """

    map: Annotated[Map, FLOW_MAP] | None = None
    """The mass flow over speed and torque."""
    specific_map: Annotated[Map, SPECIFIC_MAP] | None = None
    """Instead: the mass per work, as in g/kWh. The flows at its points are interpolated."""
    heating_value: Annotated[float, measures.ENERGY_PER_MASS.within(1e6)] = 43e6
    """The lower one."""
    density: Annotated[float, measures.DENSITY.positive()] = 745.0
    """For litres. The default is petrol's, and diesel has 835."""

    alternatives = (({"map"}, {"specific_map"}),)

    @property
    def flows(self) -> Map:
        if self.map:
            return self.map
        assert self.specific_map
        return _as_flow(self.specific_map)

    def check(self) -> None:
        if not (self.map or self.specific_map):
            raise refusal('needs the key "map" or "specific_map".')
        if self.specific_map and self.specific_map.y[0] <= 0:
            raise refusal("fuel per work is known only at torques above 0.", "specific_map")
        _require_losses(self.flows, self.heating_value)

    def burn(self, system: Builder, speed: Expr, torque: Expr, closed: Expr, firing: Expr) -> Expr:
        """`closed` is the torque at closed throttle. Returns the power in the fuel."""
        flows = self.flows
        lowest = lookup(flows.edges[0], speed)
        share = clip(1 - (lowest - torque) / maximum(lowest - closed, 1e-6))
        used = firing & (torque > closed + 1e-6)
        flow = read_map(system, "fuel", flows, speed, maximum(torque, lowest), used)
        flow *= firing * share
        mass = system.integral("fuel_mass", flow, "kg", scale=1e-3)
        system.output("fuel_flow", flow, "kg/s")
        system.consumed["fuel"].append(mass / self.density)
        return flow * self.heating_value
