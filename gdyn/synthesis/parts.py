"""A scheme in the words of a scenario file."""

from collections.abc import Iterable, Mapping
from typing import Any

from gdyn.scenario.load import from_tree
from gdyn.simulation import steady
from gdyn.synthesis.brief import Brief
from gdyn.synthesis.coaxial import Pair
from gdyn.synthesis.lever import INPUT, OUTPUT
from gdyn.synthesis.mechanisms import Mechanism
from gdyn.synthesis.sets import GearSet, SetKind
from gdyn.synthesis.teeth import Teeth, central_teeth

Keys = dict[str, Any]
CLUTCH = "C"


def shaft_name(link: str) -> str:
    return {INPUT: "input", OUTPUT: "output"}.get(link, f"link_{link}")


def set_name(mechanism: Mechanism) -> str:
    return f"P{mechanism.number}"


def efficiency_of(kind: SetKind, brief: Brief) -> float:
    rows = {"two suns": brief.two_sun_efficiency, "two rings": brief.two_ring_efficiency}
    return rows.get(kind, brief.simple_efficiency)


def _members(sun: str, carrier: str, ring: str) -> Keys:
    return {"sun": shaft_name(sun), "carrier": shaft_name(carrier), "ring": shaft_name(ring)}


def ideal_set(mechanism: Mechanism, efficiency: float) -> Keys:
    """With the exact k, before it has teeth."""
    members = _members(mechanism.sun, mechanism.carrier, mechanism.ring)
    return {"type": "planetary", **members, "basic_ratio": -mechanism.k, "efficiency": efficiency}


def toothed_sets(gear_set: GearSet, teeth: Teeth, brief: Brief) -> dict[str, Keys]:
    main, stepped = gear_set.main, gear_set.kind == "stepped"
    counts = {"sun": teeth.sun, "planet": teeth.planet, "ring": teeth.ring}
    parts = {
        set_name(main): {
            "type": "stepped_planetary" if stepped else "planetary",
            **_members(main.sun, main.carrier, main.ring),
            "teeth": counts | ({"second_planet": teeth.second_planet} if stepped else {}),
            "planets": {"count": teeth.planets},
            "efficiency": brief.simple_efficiency,
        }
    }
    if row := gear_set.row:
        sizes = dict(zip(gear_set.central, central_teeth(teeth), strict=True))
        # With the larger gear first, it is not taken for a simple set with planets between the two.
        small, large = sorted((row.sun, row.ring), key=sizes.__getitem__)
        parts[set_name(row)] = {
            "type": "planetary",
            **_members(large, row.carrier, small),
            "basic_ratio": f"-{sizes[small]} / {sizes[large]}",
            "efficiency": efficiency_of(gear_set.kind, brief),
        }
    return parts


def element(gear: str, clutch: Pair | None) -> tuple[str, Keys]:
    """The name and keys of what closes in a gear: its brake, or the clutch in the direct gear."""
    if clutch:
        return CLUTCH, {"type": "clutch", "between": [shaft_name(link) for link in clutch]}
    return f"B{gear}", {"type": "brake", "shaft": shaft_name(gear)}


def gearbox_tree(
    links: Iterable[str], sets: Mapping[str, Keys], elements: Mapping[str, tuple[str, Keys]]
) -> Keys:
    """The bare box. `elements` are by gear, and as yet of no size."""
    return {
        "gdyn": 1,
        "shafts": {shaft_name(link): {} for link in links},
        "components": {
            **sets,
            **{name: keys | {"capacity": 1} for name, keys in elements.values()},
        },
        "gearbox": {
            "input": shaft_name(INPUT),
            "output": shaft_name(OUTPUT),
            "gears": {gear: [name] for gear, (name, _) in elements.items()},
        },
    }


def steady_gears(tree: Keys) -> dict[str, Keys]:
    """At 1 rad/s and 1 N·m, so that speeds and torques are multiples of the input's."""
    gears: dict[str, Keys] = steady(from_tree(tree), speed=1.0, torque=1.0)["gears"]
    return gears
