"""The plan that connections and power flows share: a row for each shaft, a column for each part.

However a gearbox is connected, nothing in such a plan can hide anything else.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from gdyn.analysis.mechanism import Mechanism, Part
from gdyn.report.drawing.colors import GREY, INK, RULE, WHITE, element_colors, pale
from gdyn.report.drawing.lettering import shortened, text_width
from gdyn.report.drawing.model import Area, Line, Mark, Points, Text, boxes

SMALL = 7.0
_LONGEST = 90.0


def initials(member: str) -> str:
    """S for sun, LS for large_sun."""
    return "".join(word[0].upper() for word in member.split("_")) if member[1:] else member


def short(name: str) -> str:
    return shortened(name, _LONGEST, SMALL, bold=True)


class Grid:
    def __init__(
        self,
        mechanism: Mechanism,
        parts: Sequence[Part],
        shafts: Sequence[str],
        pitch: tuple[float, float],
        lead: float = 0.0,
    ) -> None:
        """`pitch` is the least between columns and between rows; `lead` is room at both ends."""
        self.mechanism, self.parts = mechanism, parts
        self.y = {shaft: 22 + row * pitch[1] for row, shaft in enumerate(shafts)}
        self.left = max(text_width(short(shaft), SMALL) for shaft in shafts) + 5
        self.x, edge = dict[str, float](), self.left + lead
        for part in parts:
            width = max(pitch[0], text_width(short(part.name), SMALL, bold=True) + 6)
            self.x[part.name], edge = edge + width / 2, edge + width
        self.width, self.height = edge + lead, max(self.y.values()) + 10

    def on(self, shaft: str) -> list[Part]:
        return [part for part in self.parts if shaft in part.shafts]

    def rows(self, part: Part) -> list[float]:
        return sorted(self.y[shaft] for shaft in part.shafts if shaft in self.y)

    def shaft_names(self) -> Iterator[Mark]:
        for shaft, y in self.y.items():
            yield Text(self.left - 5, y, short(shaft), "right", size=SMALL)
            yield Line([self.left - 2, self.x[self.on(shaft)[0].name]], [y, y], RULE, width=0.6)

    def body(self, part: Part) -> Iterator[Mark]:
        """The part's name, and for gears the bar that their members sit on."""
        x, rows = self.x[part.name], self.rows(part)
        yield Text(x, rows[0] - 15, short(part.name), size=SMALL, bold=True)
        if part.name in self.mechanism.gear_sets:
            yield Area(boxes(x - 8, x + 8, rows[0] - 8, rows[-1] + 8), pale(GREY, 0.16), edge=GREY)

    def joints(self, part: Part) -> Iterator[Mark]:
        x, members = self.x[part.name], defaultdict(list)
        for member, shaft in part.joints.items():
            members[shaft].append(initials(member))
        for shaft, letters in members.items():
            if shaft not in self.y:
                continue
            y, color = self.y[shaft], element_colors(self.mechanism.elements).get(part.name, INK)
            if part.name in self.mechanism.gear_sets or part.kind == "torque_converter":
                yield Area([_circle(x, y, 6.2)], WHITE, edge=INK)
                words = "".join(letters)
                yield Text(x, y, words, size=SMALL if len(words) == 1 else 5.5)
            else:
                yield Points([x], [y], color, size=5.5)


def _circle(x: float, y: float, radius: float) -> list[tuple[float, float]]:
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    return list(zip(x + radius * np.cos(angles), y + radius * np.sin(angles), strict=True))


def housing(left: float, right: float, y: float) -> Iterator[Mark]:
    yield Area(boxes(left, right, y, y + 5), None, edge=GREY, hatch="/", width=0)
    yield Line([left, right], [y, y], INK, width=1.0)
