"""What changes between two gears, and through which gears a shift between them goes."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from gdyn.control.layout import Layout
from gdyn.system.kinematics import dot, tied_speeds


class GearStep(NamedTuple):
    """`off` gives up the torque and `on` takes it. In a manual box they are the same clutch."""

    off: str
    on: str
    direct: bool  # the one takes the other's place, so the drive need not be interrupted


class GearSteps:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.gears = layout, list(layout.gearbox.gears)
        self.ratios = {gear: layout.ratio(gear) for gear in self.gears}
        self.closed = {gear: layout.closed(gear) for gear in self.gears}
        self.between = lru_cache(maxsize=None)(self._between)
        self.motion = lru_cache(maxsize=None)(self._motion)

    def drives(self, gear: str) -> bool:
        return 0 < abs(self.ratios[gear]) < math.inf

    def _of_kind(self, names: Iterable[str], kind: str) -> list[str]:
        return [name for name in names if self.layout.kinds[name] == kind]

    def _main(self, changing: list[str]) -> str:
        """The one element that stands for a side. A freewheel beside it follows by itself."""
        clutches, selectors = (self._of_kind(changing, kind) for kind in ("clutch", "selector"))
        preselected = clutches and self.layout.gearbox.sequenced
        worked = clutches if preselected else clutches + selectors or changing
        return worked[0] if len(worked) == 1 else ""

    def _between(self, old: str, new: str) -> GearStep:
        before, after = self.closed[old], self.closed[new]
        leaving = [name for name in before if name not in after]
        coming = [name for name in after if name not in before]
        shared = self._of_kind((name for name in before if name in after), "clutch")
        if self.layout.gearbox.sequenced and self.layout.shares_clutch(old, new):
            leaving, coming = shared, shared
        elif self.drives(old) and self.drives(new) and self.ratios[old] * self.ratios[new] > 0:
            off, on = self._main(leaving), self._main(coming)
            if off and on:
                return GearStep(off, on, True)
        # Any clutch of the old gear can take the load off a dog.
        opening = self._of_kind([*leaving, *shared], "clutch") if self.drives(old) else []
        closing = self._of_kind(coming, "clutch") if self.drives(new) else []
        return GearStep(next(iter(opening), ""), next(iter(closing), ""), False)

    def next_gear(self, old: str, target: str) -> str:
        """On the shortest way of direct steps through the ratios between, the longest step first.

        Without such a way it is the target itself.
        """
        low, high = sorted((self.ratios[old], self.ratios[target]))
        between = [gear for gear in self.gears if low < self.ratios[gear] < high]
        between.sort(key=lambda gear: abs(self.ratios[gear] - self.ratios[target]))
        reaching = [target]  # gears that lead to it, the nearest first; it grows as it is read
        for gear in reaching:
            if self.between(old, gear).direct:
                return gear
            reaching += [g for g in between if g not in reaching and self.between(g, gear).direct]
        return target

    def _motion(self, gear: str, element: str = "") -> list[float]:
        """Each shaft's speed per input speed: in gear, or as an element slips at a held output."""
        layout = self.layout
        closed = [name for name in (*self.closed[gear], *layout.always_closed) if name != element]
        rows = (*layout.constraints(closed), *[((layout.output, 1.0),)] * bool(element))
        return tied_speeds(rows, layout.shafts, layout.input)

    def lever(self, gear: str, element: str) -> float:
        """The input torque that loads an element of this gear with 1 N·m; 0 if none does."""
        if element not in self.closed[gear] or not self.drives(gear):
            return 0.0
        return dot(self.layout.rows[element], self.motion(gear, element))
