"""The pictures of a drivetrain by name, and all of them as sections of a report."""

from collections.abc import Callable

from gdyn.analysis.mechanism import Mechanism
from gdyn.errors import refusal, suggestion
from gdyn.report.document.blocks import Section, section
from gdyn.report.drawing.model import Chart, Drawing, Picture
from gdyn.report.drawing.tiling import in_rows, joined
from gdyn.report.gearbox import levers, power_flow
from gdyn.report.gearbox.connections import connections
from gdyn.report.gearbox.shift_table import shift_table
from gdyn.report.gearbox.stepless import stepless_chart
from gdyn.scenario.model import Scenario

MOST_PARTS = 60  # a page with more could not be read
_POSTER = 700.0
NO_STEPLESS = "no variator with a range or hydrostatic drive lies between input and output"


def _together(title: str, drawings: list[Drawing]) -> Drawing | None:
    return joined(in_rows(title, drawings, _POSTER)) if drawings else None


def _levers(mechanism: Mechanism) -> Drawing | None:
    return _together("Lever diagram", levers.lever_diagrams(mechanism))


def _flows(mechanism: Mechanism) -> Drawing | None:
    if flows := power_flow.power_flows(mechanism):
        return _together(f"Power flow, in per cent of {mechanism.load} on the input", flows)
    return None


def _stepless(mechanism: Mechanism) -> Chart | None:
    return stepless_chart(mechanism.steady) if mechanism.layout else None


# Each with the reason why a drivetrain may not have it.
PICTURES: dict[str, tuple[Callable[[Mechanism], Picture | None], str]] = {
    "connections": (connections, "it has no components"),
    "lever": (_levers, "it has no planetary sets"),
    "shift_table": (shift_table, "it has no gearbox section"),
    "power_flow": (_flows, "that needs a gearbox section with a gear that drives"),
    "stepless": (_stepless, NO_STEPLESS),
}


def gearbox_picture(scenario: Scenario, name: str) -> Picture:
    if name.replace("-", "_") not in PICTURES:
        raise refusal(f'there is no picture "{name}". {suggestion(name, PICTURES)}')
    draw, reason = PICTURES[name.replace("-", "_")]
    if (drawing := draw(Mechanism(scenario))) is None:
        raise refusal(f'this drivetrain has no picture "{name}": {reason}.')
    return drawing


def gearbox_sections(scenario: Scenario, speeds: levers.Speeds | None = None) -> list[Section]:
    """`speeds`, in rpm, go on the levers of a train that has no gears to put there."""
    if len(scenario.components) > MOST_PARTS:
        return section("The drivetrain", f"With over {MOST_PARTS} components, it is not drawn.")
    mechanism = Mechanism(scenario)
    drives = any("speeds" in gear for gear in mechanism.steady["gears"].values())
    diagrams = in_rows("", levers.lever_diagrams(mechanism, None if drives else speeds))
    flows = in_rows("", power_flow.power_flows(mechanism))
    load, table = "", shift_table(mechanism) if drives or mechanism.elements else None
    if drives:
        load = f"Efficiencies and power flows are steady ones, with {mechanism.load} on the input."
        if passed := {
            x["part"] for gear in mechanism.steady["gears"].values() for x in gear["limits"]
        }:
            load += (
                f" That is more than {', '.join(sorted(passed))} can take, so they are not reached."
            )
    return [
        *section("The drivetrain", connections(mechanism), table, load),
        *section("Lever diagram", levers.EXPLANATION * bool(diagrams), *diagrams),
        *section("Power flow in each gear", power_flow.EXPLANATION * bool(flows), *flows),
        *section("Over the stepless range", _stepless(mechanism)),
    ]
