"""A run over time."""

from collections.abc import Iterable, Sequence

from gdyn.report.drawing.colors import INERTIA_PHASE, TORQUE_PHASE
from gdyn.report.drawing.model import Band, Chart, Panel
from gdyn.report.run import panels
from gdyn.report.run.view import Run, Shift, Window

MANY_SHIFTS = 5  # from here on, a run is read by its gears


def shift_name(shift: Shift) -> str:
    return f"{shift['from_gear']} → {shift['to_gear']}"


def stacked(window: Window, title: str, stack: Iterable[Panel | None]) -> Chart:
    """Panels over the window, with the phases of its shifts shaded."""
    shifts, bands = window.shifts, []
    for key, color in (("torque_phase", TORQUE_PHASE), ("inertia_phase", INERTIA_PHASE)):
        spans = [(s[f"{key}_start"], s[f"{key}_start"] + s[key]) for s in shifts if s[key] > 0]
        bands.append(Band(key.replace("_", " "), color, spans))
    flags = {(s["start"] + window.run.shift_end(s)) / 2: shift_name(s) for s in shifts}
    return Chart(
        title,
        [panel for panel in stack if panel],
        window.time_axis,
        bands=bands,
        flags=flags if len(shifts) < 3 * MANY_SHIFTS else {},
        warning=window.run.warning,
    )


def gears_of(shifts: Sequence[Shift]) -> list[str]:
    return [shifts[0]["from_gear"], shifts[0]["to_gear"]] if len(shifts) == 1 else []


def transient(window: Window) -> Chart:
    run, long = window.run, len(window.shifts) >= MANY_SHIFTS
    stack = [
        panels.road_speed(window),
        panels.gear(window) if long else None,
        panels.speeds(window, gears_of(window.shifts)),
        None if long else panels.pressures(window),
        panels.element_torques(window),
        panels.output_torque(window),
        panels.slip_work(window, window.working),
        *panels.phases(window, shipped=len(window.shifts) == 1),
        panels.state_strip(window, run.elements or run.active),
        panels.freedom(window),
    ]
    return stacked(window, run.result.title, stack)


def shift_chart(run: Run, shift: Shift) -> Chart:
    window = run.around(shift)
    working = window.working
    stack = [
        panels.speeds(window, gears_of([shift])),
        panels.pressures(window),
        panels.of_parts(window, "piston", "position", working, 40),
        panels.element_torques(window),
        panels.output_torque(window),
        panels.of_parts(window, "acceleration", "acceleration", height=58),
        panels.of_parts(window, "slip speed", "slip", working, 58),
        panels.slip_work(window, working),
        *panels.phases(window, shipped=True),
        panels.state_strip(window, working),
        panels.freedom(window),
    ]
    title = f"Shift {shift['shift']}: {shift_name(shift)} at {shift['start']:.2f} s"
    return stacked(window, title, stack)
