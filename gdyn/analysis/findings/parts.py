"""What single parts went through."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from gdyn.analysis.circulation import rolling_circulation
from gdyn.analysis.history import History
from gdyn.components.clutch import FrictionElement
from gdyn.components.dog_clutch import DogClutch
from gdyn.components.engine import Engine
from gdyn.components.gears.differential import Differential
from gdyn.components.gears.mesh import Gearing
from gdyn.components.mapped import SLACK
from gdyn.components.vehicle import Vehicle
from gdyn.control.gearbox import GEARBOX
from gdyn.results.result import Result
from gdyn.scenario.model import Scenario
from gdyn.system.kinematics import Floats, dot, freedom
from gdyn.system.primitives import Engagement, Row
from gdyn.values.display import show

NOTABLE_DRAG = 0.05  # of all losses
AT_ONCE = 0.01  # s: no drivetrain's springs wind up so soon
NOTABLE_CIRCULATION = 0.05  # of the largest power of a source,
LASTING = 0.2  # for so much of the run


def findings(scenario: Scenario, result: Result, history: History) -> Iterator[str]:
    yield from _synchronizers(scenario, result, history)
    has_vehicle = bool(history.declared.roads)
    for name, part in scenario.components.items():
        if isinstance(part, FrictionElement):
            yield from _clutch(name, part, result)
            yield from _self_applied(name, part, result)
            yield from _unsettled(name, result, history)
        elif isinstance(part, Differential):  # it is stuck whenever the road is straight
            continue
        elif isinstance(part, Gearing) and f"components/{name}/state" in result:
            yield from _gear(name, part, result, history, has_vehicle)
        elif isinstance(part, Engine):
            for start, _ in history.spells(f"{name}/state", 1):
                yield f"{name} stalled at {start:.3f} s."
            yield from _beyond_curve(name, part, result)
        elif isinstance(part, DogClutch):
            yield from _dog(name, part, history)
        elif isinstance(part, Vehicle) and (part.tyre or part.axles):
            yield from _tyres(name, part, history)


def _tyres(name: str, part: Vehicle, history: History) -> Iterator[str]:
    for shaft in part.wheels:
        spells = list(history.spells(f"{name}/spinning_{shaft}", 1))
        if (seconds := sum(end - start for start, end in spells)) > 0:
            tyres = f'The tyres of {name} on "{shaft}"' if part.axles else f"The tyres of {name}"
            yield f"{tyres} slid for {seconds:.3g} s, first at {spells[0][0]:.3f} s."


def source_torques(result: Result, history: History) -> list[Floats]:
    declared = history.declared
    sources = dict.fromkeys(
        [*(declared.owners[work] for work in declared.supplied), *declared.throttles]
    )
    paths = (f"components/{name}/torque" for name in sources)
    return [result[path] for path in paths if path in result]


def _beyond_curve(name: str, part: Engine, result: Result) -> Iterator[str]:
    speeds, curve = result.get(f"shafts/{part.shaft}/speed"), part._lines[-1][1]
    if speeds is not None and not curve.is_constant and speeds.max() > (1 + SLACK) * curve.x[-1]:
        first = result.time[(speeds > curve.x[-1]).argmax()]
        yield (
            f"{name} turns at up to {show(speeds.max(), 'rad/s')}, from {first:.3f} s on, but its "
            f"torque is given only to {show(curve.x[-1], 'rad/s')}. The last value is used."
        )


def _dog(name: str, part: DogClutch, history: History) -> Iterator[str]:
    for start, end in history.spells(f"{name}/refused", 1):
        if history.at(f"{name}/state", end) != Engagement.ENGAGED:
            yield (
                f"{name} did not engage from {start:.3f} s to {end:.3f} s: its slip stayed "
                f"above {show(part.max_slip, 'rad/s')}."
            )
    if part.release_torque:
        for start, end in history.spells(f"{name}/wedged", 1):
            if history.at(f"{name}/state", end) == Engagement.ENGAGED:
                yield (
                    f"{name} did not let go from {start:.3f} s to {end:.3f} s: its torque stayed "
                    f"above {show(part.release_torque, 'N m')}."
                )


def _synchronizers(scenario: Scenario, result: Result, history: History) -> Iterator[str]:
    for row in result._rows("synchronizations") if len(result["synchronizations/start"]) else ():
        if math.isnan(row["duration"]) and not _is_a_guess(scenario, history, row):
            name = row["component"]
            spells = history.spells(f"{name}/state", Engagement.SLIPPING)
            end = next(end for start, end in spells if start == row["start"])
            times = row["start"], (row["start"] + 3 * end) / 4, end
            first, late, last = np.interp(
                times, result.time, abs(result[f"components/{name}/slip"])
            )
            cause = "there was not enough time"
            sampled = end - row["start"] > 2 * result.time[1]
            if sampled and late - last <= 0.01 * max(first, last):
                cause = "drag is as strong as its cone torque, so the gear will never engage"
            yield f"{name} still slips at {show(last, 'rad/s')} at {end:.3f} s: {cause}."


def _is_a_guess(scenario: Scenario, history: History, row: dict[str, Any]) -> bool:
    """A shift map may take back what it began to preselect."""
    if not ((gearbox := scenario.gearbox) and gearbox.preselects):
        return False
    gear = round(history.at(f"{GEARBOX}/gear", row["start"]))
    return row["component"] not in list(gearbox.gears.values())[gear]


def _self_applied(name: str, part: FrictionElement, result: Result) -> Iterator[str]:
    if not (part.piston and part.piston.centrifugal):
        return
    group, shaft = f"components/{name}", part.piston.centrifugal.shaft
    drained = result[f"{group}/pressure"] < 1e-3 * part.piston.pressure
    closed = drained & (result[f"{group}/state"] > 0) & (result[f"{group}/command"] == 0)
    if closed.any():
        speed = abs(result[f"shafts/{shaft}/speed"][closed.argmax()])
        yield (
            f"{name} is closed without pressure from {result.time[closed.argmax()]:.3f} s: at "
            f"{show(speed, 'rad/s')} the centrifugal head is more than its return spring."
        )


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


def _unsettled(name: str, result: Result, history: History) -> Iterator[str]:
    (_, first), *later = history.changes(f"{name}/state")
    if history.declared.settled and first == Engagement.SLIPPING and later:
        time, state = later[0]
        slip = abs(result[f"components/{name}/slip"][0])
        if slip and state > Engagement.SLIPPING and time < AT_ONCE:
            yield (
                f"{name} starts with a slip of {show(slip, 'rad/s')} and holds after "
                f"{1e3 * time:.2g} ms. The start was settled for its slipping torque, so the run "
                "begins with a jolt. Give an initial speed on one side of it only."
            )


def _gear(
    name: str, part: Gearing, result: Result, history: History, has_vehicle: bool
) -> Iterator[str]:
    """A set that clutches lock, or that idles, is stuck too. That is no finding."""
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
        if has_vehicle and end < history.end:  # on a hill it only waited for the throttle
            continue
        inside = slice(*result.time.searchsorted([start, end]))
        mostly = 2 * holding[inside].sum() > len(holding[inside])
        probes = np.linspace(start, end, 7)[1:-1]
        if mostly and sum(_holds_back(name, history, time) for time in probes) > 2:
            spells.append((end - start, start, end))
    if spells:
        _, start, end = max(spells)
        acting = sum(torque != 0 for torque in source_torques(result, history))
        alone = holding & (acting == 1) & (result["dof"] == 0)
        cause = "the friction of its loaded teeth is more than the torque left over to turn it"
        if part.spin_loss.y[0]:
            cause = "its spin loss and the friction of its teeth are more than the torque on it"
        elif alone.any() and not any(path.endswith(("/resistance", "/slip")) for path in result):
            cause = "it self-locks, as its teeth would lose more power than the load can bring"
        yield f"{name} is stuck from {start:.3f} s to {end:.3f} s: {cause}."


def _holds_back(name: str, history: History, time: float) -> bool:
    """Whether a set is free to roll, and only by moving something that drives or loads."""
    declared = history.declared
    rolling = [m.friction.row for m in declared.meshes if m.owner == name and m.friction]
    locks = [mesh.row for mesh in declared.meshes]
    locks += [f.row for f in declared.frictions if f.imposed]
    states = [
        (e.friction.row, history.at(f"{n}/state", time)) for n, e in declared.elements.items()
    ]
    locks += [row for row, state in states if state > Engagement.SLIPPING]
    pushed = [law.row for law in declared.laws if law.owner not in declared.elements]
    pushed += [row for row, state in states if state == Engagement.SLIPPING]

    def can_roll(held: list[Row]) -> bool:
        motions = freedom(tuple(held), len(declared.shafts)).basis.T
        return any(abs(dot(row, motion)) > 1e-9 for row in rolling for motion in motions)

    return can_roll(locks) and not can_roll(locks + pushed)


def circulation(result: Result) -> Iterator[str]:
    power = rolling_circulation(result)
    if np.count_nonzero(power) <= LASTING * len(power):
        return
    sources = (p for p in result if p.endswith("/power") and p.startswith("components/"))
    supplied = max((abs(result[path]).max() for path in sources), default=0.0)
    if (power > NOTABLE_CIRCULATION * supplied).mean() > LASTING:
        at = int(power.argmax())
        loop = result["circulation/loops/path"][result["circulation/loop"][at]]
        lost = result["circulation/loss_power"][at]
        cost = f", and its gears lose {show(lost, 'W')}" if lost > 0 else ""
        yield (
            f"Up to {show(power[at], 'W')} circulates through rolling meshes, at "
            f"{result.time[at]:.3g} s{cost}. The strongest loop: {loop}."
        )
