"""Fuel and electricity per distance."""

from gdyn.system.accounts import SHORTEST
from gdyn.system.builder import Builder
from gdyn.system.expression import maximum, total

UNITS = {"fuel": ("m3", "m3/m"), "electricity": ("J", "J/m")}


def declare_consumption(system: Builder) -> None:
    """Of all engines and all motors together, over what the first vehicle has driven either way."""
    if not system.consumed:
        return
    system.owner, driven = "/consumption", None
    if system.roads:
        driven = system.integral("distance", abs(system.read(system.roads[0], "speed")), "m")
    for kind, parts in system.consumed.items():
        used, (unit, per_distance) = total(parts), UNITS[kind]
        system.output(kind, used, unit)
        system.totals[kind] = system.outputs[f"{system.owner}/{kind}"]
        if driven is not None:
            name = f"{kind}_per_distance"
            system.output(name, used / maximum(driven, SHORTEST), per_distance)
            system.totals[name] = system.outputs[f"{system.owner}/{name}"]
