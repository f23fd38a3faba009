"""What an engineer should know of a run, in plain words."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gdyn.analysis.history import History
from gdyn.components.clutch import FrictionElement
from gdyn.components.damper import Damper
from gdyn.components.dog_clutch import DogClutch
from gdyn.components.engine import Engine
from gdyn.components.gears.mesh import Gearing
from gdyn.components.motor import Motor
from gdyn.components.spring import Spring
from gdyn.components.vehicle import Vehicle
from gdyn.control.parts import Parts
from gdyn.results.result import Result
from gdyn.scenario.model import Scenario
from gdyn.system.kinematics import Floats
from gdyn.system.primitives import Engagement
from gdyn.values.display import show

NOTABLE_FLARE = 1.0  # rad/s
NOTABLE_TIE_UP = 0.2  # of the largest torque that a source applied
NOTABLE_DRAG = 0.05  # of all losses
OFF_ROUTE = 2.0  # m
LOOSE_BALANCE = 1e-4


def findings(
    scenario: Scenario, result: Result, history: History, jams: tuple[float, ...]
) -> list[str]:
    if not len(result.time):
        return []
    found = [
        *_loose_ends(scenario, result, history),
        *_shifts(result),
        *_synchronizers(result, history),
    ]
    for name, part in scenario.components.items():
        if isinstance(part, FrictionElement):
            found += _clutch(name, part, result)
        elif isinstance(part, Gearing) and f"components/{name}/state" in result:
            found += _gear(name, result, history)
        elif isinstance(part, Engine):
            found += [
                f"{name} stalled at {t:.3f} s." for t, _ in history.spells(f"{name}/state", 1)
            ]
        elif isinstance(part, DogClutch):
            found += [
                f"{name} did not engage from {start:.3f} s to {end:.3f} s: its slip stayed above "
                f"{show(part.max_slip, 'rad/s')}."
                for start, end in history.spells(f"{name}/refused", 1)
                if history.at(f"{name}/state", end) != Engagement.ENGAGED
            ]
        elif isinstance(part, Vehicle) and part.tyre:
            spells = list(history.spells(f"{name}/spinning", 1))
            if (seconds := sum(end - start for start, end in spells)) > 0:
                found.append(
                    f"The tyres of {name} slid for {seconds:.3g} s, first at {spells[0][0]:.3f} s."
                )
    found += _route(scenario, result, history)
    if jams:
        found.append(
            f"At {jams[0]:.4f} s the gears jammed: the train self-locks and could not roll on "
            "under that load, so it stopped at once. Real shafts would twist; a spring shows that."
        )
    found += _circulation(result)
    if (error := result.energy_error) > LOOSE_BALANCE:
        found.append(f"The energy balance is off by {error:.1e} of the turnover. Lower run.rtol.")
    return found


def _loose_ends(scenario: Scenario, result: Result, history: History) -> Iterator[str]:
    """Legal, but most likely not the drivetrain that was meant."""
    declared = history.declared
    joined = {port.shaft for port in declared.ports}
    has_vehicle = any(isinstance(part, Vehicle) for part in scenario.components.values())
    for name, part in scenario.components.items():
        if isinstance(part, Engine | Motor):
            if scenario.gearbox and declared.shafts.get(part.shaft) not in joined:
                yield f'{name} drives nothing: no part joins its shaft "{part.shaft}" to another.'
            if isinstance(part, Engine) and result[f"components/{name}/state"][0]:
                yield f'{name} starts below its stall speed. Give "{part.shaft}" an initial speed.'
        elif isinstance(part, Spring | Damper) and (has_vehicle or declared.settled):
            slip = abs(result[f"components/{name}/slip"][0])
            if slip > NOTABLE_FLARE:
                yield (
                    f"The ends of {name} start {show(slip, 'rad/s')} apart, so the run begins with "
                    "a jolt. Give an initial speed on one side of it only."
                )


def _route(scenario: Scenario, result: Result, history: History) -> Iterator[str]:
    if route := scenario.driver and scenario.driver.route:
        vehicle = Parts(scenario.components).vehicle("driver")
        driven, length = result[f"components/{vehicle}/distance"][-1], route.distance[-1]
        if driven < length - max(OFF_ROUTE, 1e-3 * length):
            yield f"The run ended after {driven:.0f} m of the route's {length:.0f} m."
        missed = history["/driver/missed_by"]
        if missed.max(initial=0.0) > OFF_ROUTE:
            at = history.times[missed.argmax()]
            yield f"The vehicle halted {missed.max():.3g} m past a stop, at {at:.1f} s."


def _shifts(result: Result) -> Iterator[str]:
    shifts = result.shifts
    for shift, following in zip(shifts, [*shifts[1:], None], strict=False):
        if math.isnan(shift["duration"]):
            cause = "the next one began" if following else "the run ended"
            yield f"Shift {_label(shift)} never completed: {cause} first."
    for key, words, unit, least in (
        ("flare", "Flare", "rad/s", NOTABLE_FLARE),
        ("tie_up", "Tie-up", "N m", 0.0),
    ):
        if key == "tie_up" and shifts:
            least = NOTABLE_TIE_UP * max(
                (abs(t).max() for t in _source_torques(result)), default=0.0
            )
        if notable := [shift for shift in shifts if shift[key] > least]:
            worst = max(notable, key=lambda shift: shift[key])
            more = f", and less in {len(notable) - 1} more" if len(notable) > 1 else ""
            yield f"{words} of {show(worst[key], unit)} in {_label(worst)}{more}."


def _source_torques(result: Result) -> list[Floats]:
    return [result[p.removesuffix("work") + "torque"] for p in result if p.endswith("/work")]


def _label(shift: dict[str, Any]) -> str:
    return f"{shift['from_gear']} to {shift['to_gear']} at {shift['start']:.2f} s"


def _synchronizers(result: Result, history: History) -> Iterator[str]:
    for row in result._rows("synchronizations"):
        if math.isnan(row["duration"]):
            name = row["component"]
            spells = history.spells(f"{name}/state", Engagement.SLIPPING)
            end = next(end for start, end in spells if start == row["start"])
            times = row["start"], (row["start"] + 3 * end) / 4, end
            first, late, last = np.interp(
                times, result.time, abs(result[f"components/{name}/slip"])
            )
            cause = "there was not enough time"
            if late - last <= 0.01 * max(first, last):
                cause = "drag is as strong as its cone torque, so the gear will never engage"
            yield f"{name} still slips at {show(last, 'rad/s')} at {end:.3f} s: {cause}."


def _clutch(name: str, part: FrictionElement, result: Result) -> Iterator[str]:
    if part.limits:
        row = next(row for row in result._rows("elements") if row["element"] == name)
        for key, column, words in (
            ("slip_work", "spell_work", "energy"),
            ("specific_work", "specific_work", "energy per area"),
            ("specific_power", "specific_power", "power per area"),
            ("temperature", "peak_temperature", "temperature"),
        ):
            limit, unit = getattr(part.limits, key), result.unit(f"elements/{column}")
            if limit and row[column] > limit:
                reached, allowed = (show(value, unit, column) for value in (row[column], limit))
                yield f"{name} is over its {words} limit: {reached} against {allowed}."
    dragged = result.get(f"components/{name}/drag_work")
    if dragged is not None and dragged[-1] > NOTABLE_DRAG * result["energy/dissipated"][-1] > 0:
        share = dragged[-1] / result["energy/dissipated"][-1]
        yield f"{name} drags while open: {show(dragged[-1], 'J')}, {share:.0%} of all losses."


def _gear(name: str, result: Result, history: History) -> Iterator[str]:
    """A set that clutches lock is stuck too, but then its teeth's friction carries nothing."""
    group = f"components/{name}"
    stuck = result[f"{group}/state"] == 1
    if not stuck.any():
        return
    load = max(abs(result[p][stuck]).max() for p in result if p.startswith(f"{group}/torque_"))
    holding = stuck & (abs(result[f"{group}/loss_torque"]) > 1e-3 * load + 1e-9)
    for path in result:
        if path.endswith("/brake"):  # a braked vehicle stands still for a plainer reason
            holding &= result[path] == 0
    if not holding.any():
        return
    spells = []
    for start, end in history.spells(f"{name}/state", 1):
        inside = slice(*result.time.searchsorted([start, end]))
        if 2 * holding[inside].sum() > len(holding[inside]):
            spells.append((end - start, start, end))
    if spells:
        _, start, end = max(spells)
        acting = sum(torque != 0 for torque in _source_torques(result))
        alone = holding & (acting == 1) & (result["dof"] == 0)
        cause = "the friction of its loaded teeth is more than the torque left over to turn it"
        if alone.any() and not any(path.endswith(("/resistance", "/slip")) for path in result):
            cause = "it self-locks, as its teeth would lose more power than the load can bring"
        yield f"{name} is stuck from {start:.3f} s to {end:.3f} s: {cause}."


def _circulation(result: Result) -> Iterator[str]:
    power = result["circulation/power"]
    supplied = [
        abs(result[path]).max()
        for path in result
        if path.endswith("/power") and "components/" in path
    ]
    if (power > 0.05 * max(supplied, default=0.0)).mean() > 0.2:
        at = int(power.argmax())
        loop = result["circulation/loops/path"][result["circulation/loop"][at]]
        yield f"Up to {show(power[at], 'W')} circulates, at {result.time[at]:.3g} s: {loop}."
