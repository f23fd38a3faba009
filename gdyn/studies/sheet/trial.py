"""The run of one cell: a lead-in that arrives at the right speed, the shift, and its aftermath."""

from typing import NamedTuple

from gdyn.analysis.shifts.comfort import AFTERMATH
from gdyn.results.result import Result
from gdyn.scenario.load import from_tree
from gdyn.simulation import simulate
from gdyn.studies.sheet.cases import Case
from gdyn.studies.sheet.rig import Rig
from gdyn.studies.sheet.stripping import Tree
from gdyn.studies.sheet.timing import is_preselected, timing_keys

# In s. The first is taken that can end at the right speed. The long ones are for a converter to
# settle, or a gear to be preselected.
SETTLING, LEAD_INS = (1.5, 0.7), (0.3, 0.1, 0.03, 0.01)
PRESELECTING = 0.1  # s that a synchronizer is given at least
LENGTHS = (2.0, 4.0, 10.0)  # s from the shift's start, until one is enough
TAIL = AFTERMATH + 0.2  # s: the jerk's filter looks ahead
MISS = 2e-3  # of the speed at which the shift is to begin
SLOWEST, FASTEST = 0.25, 1.5  # start, as multiples of that speed
_PASSES = 8


class Start(NamedTuple):
    lead_in: float
    speed: float  # of the output, as a multiple of that at the shift
    slip: float  # of the engine over the input


def shift_end(result: Result, gear: str) -> float:
    """When the box has arrived in the gear, perhaps by way of others; NaN if it has not."""
    last = [shift for shift in result.shifts[-1:] if shift["to_gear"] == gear]
    return float(last[0]["start"] + last[0]["duration"] if last else "nan")


class Trial:
    def __init__(self, rig: Rig, case: Case, speed: float) -> None:
        self.rig, self.case, self.speed = rig, case, speed
        self.preselects = is_preselected(rig, case.old, case.new)

    def run(self) -> Result:
        start, (old, new, *_) = self._start(), self.case
        shift = {**timing_keys(self.rig, old, new), "at": start.lead_in, "to": new}
        for length in LENGTHS:
            tree = self._tree(start, start.lead_in + length)
            tree["gearbox"]["shifts"].append(shift)
            result = simulate(from_tree(tree))
            if shift_end(result, new) + TAIL <= start.lead_in + length:
                break
        return result

    def _start(self) -> Start:
        """Lead-ins alone are run, and the start is corrected by the secant method."""
        slip, slow = 0.0, self.rig.has_converter or self.preselects
        unquiet: list[Start] = []  # at the right speed, if nothing better is found
        for lead_in in (*SETTLING * slow, *LEAD_INS):
            if unquiet and self.preselects and lead_in < PRESELECTING:
                break
            speed, last = 1.0, None
            for _ in range(_PASSES):
                start = Start(lead_in, speed, slip)
                result = simulate(from_tree(self._tree(start, lead_in)))
                reached, calm = self._reached(result), _is_calm(result)
                slip = self._slip(result) if calm else 0.0
                if abs(reached - 1) <= MISS:
                    if calm:
                        return start
                    unquiet.append(start)
                    break
                slope = (reached - last[1]) / (speed - last[0]) if last else 1.0
                # A governor, or a new slip, can flatten the slope.
                wanted = speed + (1 - reached) / max(slope, 0.2)
                last, speed = (speed, reached), min(max(wanted, SLOWEST), FASTEST)
                if speed == last[0]:
                    break
        return unquiet[0] if unquiet else start

    def _reached(self, result: Result) -> float:
        """By the vehicle's true speed if there is one, as the shift map reads it."""
        rig = self.rig
        if rig.road:
            return float(result[f"components/{rig.vehicle}/speed"][-1] / rig.road / self.speed)
        return float(result[f"shafts/{rig.gearbox.output}/speed"][-1] / self.speed)

    def _slip(self, result: Result) -> float:
        """The next pass starts with it, so that a converter has little left to settle."""
        rig = self.rig
        source, input = (
            float(result[f"shafts/{shaft}/speed"][-1])
            for shaft in (rig.source.shaft, rig.gearbox.input)
        )
        slip = source - rig.gearing * input
        return slip if rig.has_converter and abs(slip) > 0.01 * abs(source) else 0.0

    def _tree(self, start: Start, duration: float) -> Tree:
        rig, case = self.rig, self.case
        tree = rig.tree(case.old, case.load, start.speed * self.speed, duration)
        input = start.speed * self.speed * rig.ratios[case.old]
        tree["gearbox"]["shifts"] = [{"at": 0.0, "preselect": case.new}] * self.preselects
        if start.slip:
            tree["shafts"][rig.source.shaft]["speed"] = rig.gearing * input + start.slip
        for shaft in self._dragged():
            tree["shafts"][shaft]["speed"] = input
        if case.temperature is not None:
            tree["oil"] = tree.get("oil", {}) | {"temperature": case.temperature}
        if lockup := rig.gearbox.lockup:
            # Slowing down to its line, a box is still locked below the speed at which it locks.
            opens, closes = lockup.open(case.load), lockup.close(case.load)
            between = opens < self.speed * rig.ratios[case.old] <= closes
            if between and case.old in lockup.gears and not rig.is_upshift(case.old, case.new):
                lines = {"open": opens, "close": opens * (1 + MISS) + MISS}
                tree["gearbox"]["lockup"] = tree["gearbox"]["lockup"] | lines
        return tree

    def _dragged(self) -> list[str]:
        """The idle half of a dual-clutch box, which its open clutch has long since taken along."""
        gearbox, kinds = self.rig.gearbox, self.rig.layout.kinds
        coming = [n for n in gearbox.gears[self.case.new] if n not in gearbox.gears[self.case.old]]
        if not (gearbox.sequenced and any(kinds[name] == "selector" for name in coming)):
            return []
        parts = [self.rig.scenario.components[name] for name in coming if kinds[name] == "clutch"]
        ends = [set(getattr(part, "between", ())) for part in parts]
        return [shaft for pair in ends if gearbox.input in pair for shaft in pair - {gearbox.input}]


def _is_calm(result: Result) -> bool:
    """No stall, no launch, and the lock-up clutch is from the start as it will be at the shift."""
    locking = any(c.at > 0 and c.machine == "gearbox/lockup" for c in result.phases)
    launching = any(c.machine == "gearbox/launch" and c.phase != "closed" for c in result.phases)
    return not (locking or launching) and all(event.state != "stalled" for event in result.events)
