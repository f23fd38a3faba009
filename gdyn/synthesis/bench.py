"""A scheme as a runnable scenario: sized, driven, loaded and shifted through every gear."""

import json
import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from gdyn.synthesis.brief import RPM, Brief, read_sizing
from gdyn.synthesis.lever import INPUT, OUTPUT, Lever
from gdyn.synthesis.parts import Keys, shaft_name

NEUTRAL = "N"
# Assumed, in kg·m² for each N·m of input torque. The input's stands for the engine too.
INERTIAS = {INPUT: 8e-4, OUTPUT: 4e-4}
LINK_INERTIA = 3e-5
LOAD = 0.5  # of the input torque, in the fastest gear
DROOP = 0.1  # the engine's torque is gone this far above the input speed
TIMING = {"release": "200 ms", "apply": "300 ms", "overlap": "100 ms"}


class Bench:
    def __init__(
        self,
        box: Keys,
        facts: Keys,
        brief: Brief,
        lever: Lever,
        torque: float | str,
        reserve: float | str,
    ) -> None:
        self.box, self.facts, self.lever, self.speed = box, facts, lever, brief.input_speed
        self.torque, self.reserve = read_sizing(torque, reserve)
        self.gears: dict[str, Keys] = facts["gears"]
        self.inertias = {k: INERTIAS.get(k, LINK_INERTIA) * self.torque for k in lever.links}
        lightest = min(gear["efficiency"] * gear["ratio"] ** 2 for gear in self.gears.values())
        self.viscous = LOAD * self.torque * lightest / self.speed

    def tree(self) -> Keys:
        shafts = {
            shaft_name(link): {"inertia": f"{inertia:.3g} kg*m^2"}
            for link, inertia in self.inertias.items()
        }
        shafts[shaft_name(INPUT)]["speed"] = "$input_speed"
        sizes = {
            gear["element"]: {"capacity": f"{_up(gear['element_torque'])} * $reserve * $torque"}
            for gear in self.gears.values()
        }
        components = {n: keys | sizes.get(n, {}) for n, keys in self.box["components"].items()}
        shifts, duration = self._schedule()
        gearbox = self.box["gearbox"]
        gearbox = gearbox | {"gears": gearbox["gears"] | {NEUTRAL: []}}
        return {
            "gdyn": 1,
            "title": f"Synthesized gearbox {self.facts['name']}, through every gear",
            "parameters": {
                "torque": f"{self.torque:.6g} N*m",
                "reserve": self.reserve,
                "input_speed": f"{self.speed / RPM:.6g} rpm",
            },
            "shafts": shafts,
            "components": components | self._drive(),
            "gearbox": gearbox | {"start": next(iter(self.gears)), "timing": TIMING} | shifts,
            "run": {"duration": f"{duration:g} s"},
        }

    def _drive(self) -> Keys:
        top = f"{1 + DROOP} * $input_speed"
        curve = {"points": [["$input_speed", "$torque"], [top, 0], [f"2 * {top}", "-1 * $torque"]]}
        viscous = f"{self.viscous:.3g} N*m*s/rad"
        return {
            "engine": {"type": "engine", "shaft": "input", "full_load": curve, "throttle": 1},
            "load": {"type": "drag", "shaft": "output", "viscous": viscous},
        }

    def _schedule(self) -> tuple[Keys, float]:
        """Up through the forward gears, then through neutral into the reverse ones."""
        forward = [name for name, gear in self.gears.items() if gear["ratio"] > 0]
        reverse = [name for name in self.gears if name not in forward]
        shifts, time = [], 0.5
        for old, new in pairwise([*forward, *reverse]):
            if old in forward and new in reverse:
                shifts.append({"at": f"{time:g} s", "to": NEUTRAL})
                time += 1.0
            shifts.append({"at": f"{time:g} s", "to": new})
            time += math.ceil(2 * (0.6 + 1.5 * self._slipping_time(old, new))) / 2
        return {"shifts": shifts} if shifts else {}, time

    def _slipping_time(self, old: str, new: str) -> float:
        """At most: as if the input kept its speed, and the oncoming element did all the work."""
        before, after = self.gears[old]["ratio"], self.gears[new]["ratio"]
        inertia = sum(j * (1 - self.lever.places[k]) ** 2 for k, j in self.inertias.items())
        change = (1 + DROOP) * self.speed * abs(1 / after - 1 / before)
        spare = (self.reserve - LOAD * (1 + DROOP)) * self.torque
        return float(inertia * change / (spare * abs(after) * self.gears[new]["efficiency"]))

    def text(self) -> str:
        notes = dict(self._notes())
        lines = [f"# {line}".rstrip() for line in self._preamble()]
        for section, content in self.tree().items():
            lines += [""] * isinstance(content, dict) + list(_block(section, content, notes))
        return "\n".join(lines) + "\n"

    def _preamble(self) -> list[str]:
        rows = [
            f"{name:<6}{gear['asked']:>8g}{gear['ratio']:>10.4f}{gear['efficiency']:>12.3f}"
            for name, gear in self.gears.items()
        ]
        return [
            "Written by gdyn synth. Shafts to connect: input, output.",
            "",
            "gear     asked     teeth  efficiency",
            *rows,
            "",
            "Computed: the layout, the teeth, and each element's torque over the input torque.",
            "Assumed: every inertia and set efficiency, the engine, the load and the shift timing.",
        ]

    def _notes(self) -> Iterator[tuple[str, str]]:
        yield "reserve", "each brake and the clutch can hold so many times its steady torque"
        yield "shafts", "all inertias are assumed; the input's includes the engine"
        yield "engine", "assumed: the design torque, governed above the input speed"
        yield "load", "assumed: about half the design torque in the fastest gear"
        yield "timing", "assumed; write control: {} in its place, and the controller shifts"
        for each in self.facts["sets"]:
            main, _, row = each["name"].partition("+")
            if row:
                member, teeth = each["kind"].split()[1][:-1], each["teeth"]
                yield (
                    f"P{row}",
                    f"attached to P{main}: a second {member} of {teeth[f'second_{member}']} teeth, "
                    f"whose planets of {teeth['second_planet']} teeth mesh with those of P{main}.\n"
                    f'Here "sun" is the larger and "ring" the smaller of the {each["kind"]}.',
                )


def _up(value: float) -> str:
    """Rounded up, so that the reserve is never less than was asked for."""
    return f"{math.ceil(value * 1000 + 1e-6) / 1000:g}"


def _block(key: str, content: Any, notes: dict[str, str], depth: int = 0) -> Iterator[str]:
    """YAML as one would type it: on one line what fits there."""
    indent = "  " * depth
    yield from (f"{indent}# {line}" for line in notes.get(key, "").splitlines())
    line = f"{indent}{key}: {_inline(content)}"
    if key == "shifts":
        yield from [f"{indent}{key}:", *(f"{indent}  - {_inline(item)}" for item in content)]
    elif isinstance(content, dict) and (not depth or key == "gears" or len(line) > 100):
        yield f"{indent}{key}:"
        for name, item in content.items():
            yield from _block(name, item, notes, depth + 1)
    else:
        yield line


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value) if re.search(r"[,:#]", str(value)) else str(value)
