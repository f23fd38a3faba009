"""The links of a box with two degrees of freedom, as points on a lever.

Every link turns at x·input + (1 − x)·output. So the input lies at x = 1, the output at 0, and the
link that stands still in a gear at 1/(1 − ratio).
"""

from collections.abc import Mapping

INPUT, OUTPUT = "in", "out"


class Lever:
    def __init__(self, gears: Mapping[str, float]) -> None:
        self.gears = dict(gears)
        # A braked link is named after its gear.
        self.braked = [gear for gear, ratio in gears.items() if ratio != 1]
        self.direct = next((gear for gear, ratio in gears.items() if ratio == 1), None)
        self.places = {INPUT: 1.0, OUTPUT: 0.0} | {g: 1 / (1 - gears[g]) for g in self.braked}
        self.links = list(self.places)
        self._steepest = max(abs(1 - 1 / ratio) for ratio in gears.values())

    def span(self, first: str, second: str) -> float:
        return abs(self.places[first] - self.places[second])

    def fastest_slip(self, first: str, second: str) -> float:
        """The largest difference of two links' speeds in any gear, over the input speed."""
        return self.span(first, second) * self._steepest
