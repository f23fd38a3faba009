"""The metrics of each shift, from the solver's own steps so that the sampling has no say."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from gdyn.analysis.comfort import comfort
from gdyn.analysis.history import History
from gdyn.analysis.peaks import finely
from gdyn.analysis.tie_up import tie_up
from gdyn.control.gearbox import GEARBOX
from gdyn.control.layout import Layout
from gdyn.solver.run import SCAN
from gdyn.solver.trace import Trace, extremes
from gdyn.system.kinematics import Floats

UNITS = {
    "start": "s",
    "duration": "s",
    "torque_phase_start": "s",
    "torque_phase": "s",
    "inertia_phase_start": "s",
    "inertia_phase": "s",
    "flare": "rad/s",
    "tie_up": "N m",
    "torque_before": "N m",
    "torque_hole": "N m",
    "peak_jerk": "m/s3",
    "vibration_dose": "m/s1.75",
    "slip_work": "J",
    "peak_power": "W",
    "temperature_rise": "K",
}
PER_ELEMENT = ("slip_work", "peak_power", "temperature_rise")
ROUNDING = 1e-6
_FRACTIONS = np.linspace(0, 1, SCAN)


def felt_acceleration(traced: Iterable[str]) -> str:
    """The first vehicle's, or else the output shaft's."""
    vehicles = (name for name in traced if name.endswith("/acceleration"))
    return next(vehicles, f"{GEARBOX}/output_acceleration")


def shift_units(traced: Iterable[str]) -> dict[str, str]:
    if felt_acceleration(traced).startswith(GEARBOX):
        return UNITS | {"peak_jerk": "rad/s3", "vibration_dose": "rad/s1.75"}
    return UNITS


def measure_shifts(layout: Layout, history: History, trace: Trace) -> list[dict[str, Any]]:
    """One row per shift: its gears, its metrics and, under `elements`, each element's share."""
    names = list(layout.gearbox.gears)
    count, gear, shifting = (
        history[f"{GEARBOX}/{n}"].tolist() for n in ("count", "gear", "shifting")
    )
    times = [*history.times.tolist(), history.end]
    firsts = [i for i, number in enumerate(count) if number > (count[i - 1] if i else 0)]
    rows = []
    for first, following in zip(firsts, [*firsts[1:], len(count)], strict=False):
        last = next((i + 1 for i in reversed(range(first, following)) if shifting[i]), first)
        old = names[round(gear[first - 1])] if first else layout.gearbox.start_gear
        new = names[round(gear[first])]
        if times[first] < history.end:
            shift = _Shift(layout, history, trace, (old, new), (times[first], times[last]))
            duration = times[last] - times[first] if last < following else math.nan
            rows.append({"from_gear": old, "to_gear": new, "duration": duration, **shift.metrics()})
    return rows


class _Shift:
    def __init__(
        self,
        layout: Layout,
        history: History,
        trace: Trace,
        gears: tuple[str, str],
        span: tuple[float, float],
    ) -> None:
        self.layout, self.history, self.trace = layout, history, trace
        self.start, self.end = span
        self.ratios = [layout.ratio(gear) for gear in gears]
        self.before, self.after = (layout.closed(gear) for gear in gears)
        closing = [name for name in self.after if name not in self.before]
        self.oncoming = [name for name in closing if layout.kinds[name] != "selector"]
        times, points = trace.steps
        first = min(int(times[:, 1].searchsorted(self.start, "right")), len(times) - 1)
        steps = slice(first, max(first + 1, int(times[:, 0].searchsorted(self.end))))
        self.steps, self.points = times[steps], points[steps]
        # An impact that begins or ends the shift lies between two steps.
        self.earlier = points[first - 1, :, -1] if first else np.zeros(points.shape[1])
        self.just_before = points[first - 1, :, -1] if first else points[0, :, 0]
        self.later = points[steps.stop, :, 0] if steps.stop < len(times) else points[-1, :, -1]
        if self.end == self.start:
            self.later = points[first, :, 0]

    def traced(self, name: str) -> Floats:
        return self.points[:, self.trace.names[name]]

    def metrics(self) -> dict[str, Any]:
        names = self.trace.names
        low, high = extremes(
            self.steps, self.points, self.start, max(self.end, self.start + 1e-12)
        ).tolist()
        first = self.points[0, :, 0].tolist()
        gained, elements = (self.later - self.earlier).tolist(), {}
        for name in self.layout.kinds:
            work, heat = names[f"{name}/slip_work"], names.get(f"{name}/temperature")
            rise = math.nan if heat is None else high[heat] - first[heat]
            shares = gained[work], max(0.0, high[names[f"{name}/power"]]), rise
            elements[name] = dict(zip(PER_ELEMENT, shares, strict=True))
        rises = [e["temperature_rise"] for e in elements.values() if e["temperature_rise"] >= 0]
        torque = names[f"{GEARBOX}/output_torque"]
        before = float(self.just_before[torque])
        speed = names[f"{GEARBOX}/input_speed"]
        turning = -1.0 if low[speed] < -ROUNDING and high[speed] <= ROUNDING else 1.0
        hole = high[torque] - before if turning * self.ratios[0] < 0 else before - low[torque]
        felt = felt_acceleration(names)
        jerk, dose = comfort(self.trace, felt, self.start, self.end, self.history.end)
        return {
            "start": self.start,
            **self._phases(),
            "flare": self._flare(turning),
            "tie_up": self._tie_up(),
            "torque_before": before,
            "torque_hole": max(hole, 0.0),
            "peak_jerk": jerk,
            "vibration_dose": dose,
            "slip_work": sum(element["slip_work"] for element in elements.values()),
            "peak_power": max(
                (element["peak_power"] for element in elements.values()), default=0.0
            ),
            "temperature_rise": max(rises, default=math.nan),
            "elements": elements,
        }

    def _above(self, ratio: float, speed: str = "output_speed") -> Floats:
        """Input speed less what the ratio asks for."""
        return self.traced(f"{GEARBOX}/input_speed") - ratio * self.traced(f"{GEARBOX}/{speed}")

    def _flare(self, turning: float) -> float:
        """`turning` is −1 for an input that turns backwards, as a motor may."""
        if not math.isfinite(sum(self.ratios)):
            return 0.0
        larger = max(self.ratios) if max(self.ratios) > 0 else min(self.ratios)  # also in reverse
        above = turning * self._above(larger)
        flare = float(extremes(self.steps, above[:, None], self.start, self.end)[1, 0])
        ahead = turning * self._above(larger, "load_speed") - above
        if flare > ROUNDING and ahead.any():
            # An output that swings back on its shafts is no flare: the load has not slowed.
            fine = finely(above) + np.minimum(finely(ahead), 0.0)
            flare = float(fine.max()) if fine.max() < finely(above).max() else flare
        return flare if flare > ROUNDING else 0.0

    def _phases(self) -> dict[str, float]:
        closing = min((self._first_closed(name) for name in self.oncoming), default=self.start)
        begin, finish = self._inertia_phase(closing)
        # The torque changes hands before the speed does, or in a kickdown after it.
        torque = (closing, begin) if begin - closing >= self.end - finish else (finish, self.end)
        return {
            "torque_phase_start": torque[0],
            "torque_phase": torque[1] - torque[0],
            "inertia_phase_start": begin,
            "inertia_phase": finish - begin,
        }

    def _first_closed(self, name: str) -> float:
        times, states = self.history.times, self.history[f"{name}/state"]
        closed = times[(times >= self.start) & (states > 0)]
        return min(float(closed[0]), self.end) if len(closed) else self.end

    def _inertia_phase(self, closing: float) -> tuple[float, float]:
        """From the input speed's last leaving the old ratio to its first reaching the new."""
        old, new = self.ratios
        if not math.isfinite(new):
            return math.nan, math.nan
        times = (self.steps[:, :1] + (self.steps[:, 1:] - self.steps[:, :1]) * _FRACTIONS).ravel()
        to_go = self._above(new).ravel()
        sign = math.copysign(1.0, to_go[0])
        arrived = np.flatnonzero(sign * to_go <= ROUNDING)
        if not len(arrived):
            return math.nan, math.nan
        last = int(arrived[0])
        finish = _crossing(times, sign * to_go, last - 1)
        if math.isfinite(old):
            gone = -sign * self._above(old).ravel()[: last + 1]
            if len(behind := np.flatnonzero(gone[:last] <= ROUNDING)):
                return _crossing(times, gone, int(behind[-1])), finish
        return min(closing, finish), finish

    def _tie_up(self) -> float:
        fight = tie_up(self.layout, self.before, self.after, lambda n: self.traced(f"{n}/torque"))
        return fight if fight > ROUNDING else 0.0


def _crossing(times: Floats, values: Floats, index: int) -> float:
    """Where the values pass zero between this point and the next."""
    if index < 0:
        return float(times[0])
    share = values[index] / (values[index] - values[index + 1])
    share = 0.0 if share < 1e-3 else 1.0 if share > 1 - 1e-3 else share
    return float(times[index] + share * (times[index + 1] - times[index]))
