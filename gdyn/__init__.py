"""Time-domain drivetrain simulation with exact stick and slip.

The names in `__all__` are the public API. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gdyn.version import __version__

__all__ = [
    "KHV",
    "Brake",
    "Clutch",
    "Controller",
    "CustomTorque",
    "Damper",
    "Differential",
    "DogClutch",
    "DoublePinion",
    "Drag",
    "Driver",
    "Engine",
    "GdynError",
    "Gear",
    "Gearbox",
    "Motor",
    "OneWayClutch",
    "Planetary",
    "Ravigneaux",
    "Result",
    "ResultError",
    "Run",
    "Scenario",
    "ScenarioError",
    "ScenarioWarning",
    "Shaft",
    "Shift",
    "SimulationError",
    "Speed",
    "Spring",
    "SteppedPlanetary",
    "SweepResult",
    "Synchronizer",
    "Torque",
    "TorqueConverter",
    "Vehicle",
    "Wolfrom",
    "__version__",
    "load",
    "modes",
    "read",
    "simulate",
    "steady",
    "sweep",
    "synthesize",
    "tune",
]

# They are imported on first use, so that the command line can prepare for its imports.
if TYPE_CHECKING:
    from gdyn._api import *  # noqa: F403
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'gdyn' has no attribute {name!r}")
        globals()[name] = getattr(import_module("gdyn._api"), name)
        return globals()[name]

    def __dir__():
        return __all__
