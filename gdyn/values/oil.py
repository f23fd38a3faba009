from typing import Annotated

from gdyn.values.measures import DENSITY, TEMPERATURE
from gdyn.values.model import Model

KELVIN = TEMPERATURE.within(200, 2000, 'Write Celsius as "80 °C".')
Temperature = Annotated[float, KELVIN]


class Oil(Model):
    """The gearbox's oil. It keeps its temperature through a run."""

    temperature: Temperature = 353.15
    """For flows, drags and timings that are curves over it, and for clutches with `thermal`."""
    density: Annotated[float, DENSITY.within(100, 2e4, 'Write it as "850 kg/m^3".')] = 850.0
    """For the centrifugal head."""
